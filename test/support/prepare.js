import { execSync } from 'node:child_process';
import { ensureBrowsers } from './programs.js';

export default function prepare() {
  // Both the browser project and the package project call this function, but one build is enough.
  if (process.env.BINFOLD_PREPARED) return;
  ensureBrowsers();
  execSync('npm run build', {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, NODE_ENV: 'production' },
  });
  process.env.BINFOLD_PREPARED = 'yes';
}
