/** Validates and copies taps, in all the forms that callers may pass. A row is one impulse response. */

import { type CheckedRow, checkRow, checkValues, type TapRow } from '../design/taps.js';
import { type AudioBufferLike, channelsOf, isAudioBuffer } from '../pcm/audio.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, checkRate, checkTapTotal, isTyped, LIMITS } from '../shared/checks.js';

/**
 * One impulse response (a row of taps), or several. An `AudioBuffer` or `{ channels, sampleRate }` states its sample
 * rate, and is resampled if the filter runs at a different rate.
 */
export type Taps =
  TapRow | readonly TapRow[] | AudioBufferLike | { readonly channels: readonly TapRow[]; readonly sampleRate?: number };

/** A validated copy of the caller's taps. All rows have the same length, and may be changed in place. */
export interface CheckedTaps {
  readonly rows: CheckedRow[];
  readonly sampleRate: number | undefined;
}

function listRows(taps: unknown): { rows: readonly unknown[]; sampleRate?: unknown; listed: boolean } {
  if (Array.isArray(taps) && typeof taps[0] === 'object' && taps[0] !== null) return { rows: taps, listed: true };
  if (isAudioBuffer(taps)) return { rows: channelsOf(taps), sampleRate: taps.sampleRate, listed: true };
  const given = Object(taps) as { channels?: unknown; sampleRate?: unknown };
  if (Array.isArray(given.channels)) return { ...listRows(given.channels), sampleRate: given.sampleRate };
  return { rows: [taps], listed: false };
}

/** Validates taps and copies them, padding shorter rows with zeros. `option` is the name to use in error messages. */
export function checkTaps(taps: unknown, option = 'taps'): CheckedTaps {
  const { rows, sampleRate, listed } = listRows(taps);
  const name = (index: number): string => (listed ? `${option}[${index}]` : option);
  checkLimit(
    rows.length,
    LIMITS.channels ** 2,
    `${option} has ${rows.length} rows`,
    'Pass at most one row for each pair of an input and an output channel',
  );
  const checked = times(rows.length, (index) => checkRow(name(index), rows[index]));
  const length = Math.max(...checked.map((row) => row.length));
  checkTapTotal(length * rows.length);
  for (const [index, row] of checked.entries()) checkValues(name(index), row);
  return {
    sampleRate:
      sampleRate === undefined || sampleRate === null ? undefined : checkRate(`${option}.sampleRate`, sampleRate),
    rows: checked.map((row) => {
      // A node makes this copy synchronously, and allocation is its slowest part. Single-precision taps are therefore
      // not widened to double precision.
      const padded = isTyped(row, 'Float32Array') ? new Float32Array(length) : new Float64Array(length);
      padded.set(row);
      return padded;
    }),
  };
}
