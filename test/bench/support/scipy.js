import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const hasScipy = spawnSync('python3', ['-c', 'import scipy']).status === 0;

/** The nanoseconds for each frame that SciPy takes for a job of `time-scipy.py`. */
export const scipy = (...words) =>
  Number(
    execFileSync('python3', [join(import.meta.dirname, '../native/time-scipy.py'), ...words], { encoding: 'utf8' }),
  );
