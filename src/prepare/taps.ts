/** Impulse responses in the forms that users have them. */

import { type CheckedRow, checkRow, checkValues, type TapRow } from '../design/taps.js';
import { type AudioBufferLike, channelsOf, isAudioBuffer } from '../pcm/audio.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, checkRate, checkTapTotal, isTyped, LIMITS } from '../shared/checks.js';

/** One row of taps or several. Those that state another rate than the filter's are converted to it. */
export type Taps =
  TapRow | readonly TapRow[] | AudioBufferLike | { readonly channels: readonly TapRow[]; readonly sampleRate?: number };

/** Checked rows of one length, which are ours to change. */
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

export function checkTaps(taps: unknown, option = 'taps'): CheckedTaps {
  const { rows, sampleRate, listed } = listRows(taps);
  const name = (index: number): string => (listed ? `${option}[${index}]` : option);
  checkLimit(rows.length, LIMITS.channels ** 2, `${option} has ${rows.length} rows`, "Each row is one path's response");
  const checked = times(rows.length, (index) => checkRow(name(index), rows[index]));
  const length = Math.max(...checked.map((row) => row.length));
  checkTapTotal(length * rows.length);
  for (const [index, row] of checked.entries()) checkValues(name(index), row);
  return {
    sampleRate:
      sampleRate === undefined || sampleRate === null ? undefined : checkRate(`${option}.sampleRate`, sampleRate),
    rows: checked.map((row) => {
      // Fresh memory is the slow part of this copy, which a node must make before it returns.
      const padded = isTyped(row, 'Float32Array') ? new Float32Array(length) : new Float64Array(length);
      padded.set(row);
      return padded;
    }),
  };
}
