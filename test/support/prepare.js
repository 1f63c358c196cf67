import { execSync } from 'node:child_process';
import { ensureBrowsers } from './programs.js';

export default function prepare() {
  // Each project that runs the built package asks for this.
  if (process.env.BINFOLD_PREPARED) return;
  ensureBrowsers();
  execSync('npm run build', {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, NODE_ENV: 'production' },
  });
  process.env.BINFOLD_PREPARED = 'yes';
}
