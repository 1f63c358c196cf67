/**
 * Finds the programs that the browser tests need. It tries an environment variable, then PATH, and then installs the
 * program if that is possible without sudo.
 */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const PROGRAMS = {
  chromium: {
    names: ['chromium', 'chromium-browser', 'google-chrome', chromium.executablePath()],
    packages: ['chromium'],
  },
  firefox: {
    names: ['firefox-esr', 'firefox', '/Applications/Firefox.app/Contents/MacOS/firefox'],
    packages: ['firefox-esr'],
  },
  webkit: {
    names: ['WebKitWebDriver'],
    packages: ['webkit2gtk-driver', 'gstreamer1.0-plugins-base', 'gstreamer1.0-plugins-good'],
  },
  pulseaudio: { names: ['pulseaudio'], packages: ['pulseaudio'] },
  ffmpeg: { names: ['ffmpeg'], packages: ['ffmpeg'] },
  xvfb: { names: ['Xvfb'], packages: ['xvfb'] },
};

/** The browsers to test in. The default is Chromium alone, and CI adds Firefox and WebKit. */
export const BROWSERS = (process.env.BINFOLD_BROWSERS ?? 'chromium').split(',');

export function findProgram(program) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const places = PROGRAMS[program].names.flatMap((name) =>
    /[/\\]/.test(name) ? [name] : folders.map((folder) => join(folder, name)),
  );
  return process.env[`BINFOLD_${program.toUpperCase()}`] ?? places.find(existsSync);
}

function installFromDebian(packages) {
  // Ubuntu has apt too, but its browsers are snaps.
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version') || existsSync('/etc/lsb-release')) return;
  const apt = (...words) =>
    spawnSync('env', ['DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...words], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  apt('update');
  apt('install', '--yes', '--no-install-recommends', ...packages);
}

function ensurePrograms(programs) {
  const missing = () => programs.filter((program) => !findProgram(program));
  if (missing().length > 0) {
    console.log(`Installing ${missing().join(', ')}…`);
    installFromDebian(missing().flatMap((program) => PROGRAMS[program].packages));
  }
  if (missing().includes('chromium')) {
    spawnSync(
      process.execPath,
      [join(import.meta.dirname, '../../node_modules/playwright-core/cli.js'), 'install', 'chromium'],
      { stdio: 'inherit' },
    );
  }
  const [absent] = missing();
  if (absent)
    throw new Error(
      `${absent} was not found. Install it (on Debian: sudo apt-get install ${PROGRAMS[absent].packages.join(' ')}), or give its path as BINFOLD_${absent.toUpperCase()}.`,
    );
}

/** Firefox and WebKit run a live context only with a sound device, and WebKit needs a display. */
export function ensureBrowsers(browsers = BROWSERS) {
  const needsSound = process.platform === 'linux' && browsers.some((name) => name !== 'chromium');
  ensurePrograms([
    ...browsers,
    ...(needsSound ? ['pulseaudio'] : []),
    ...(browsers.includes('webkit') ? ['xvfb'] : []),
  ]);
}
