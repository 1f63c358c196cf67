/** Impulse responses in the forms that users have them. */

import { times } from '../arithmetic.js';
import { checkLimit, checkRate, checkTapTotal, isTyped, LIMITS } from '../checks.js';
import { checkRow, checkValues, type OwnRow, type TapRow } from '../design/taps.js';

/** The part of an `AudioBuffer` that is read. */
export interface AudioBufferLike {
  readonly numberOfChannels: number;
  readonly sampleRate: number;
  getChannelData(channel: number): Float32Array;
}

/** One row of taps or several. Those that state another rate than the filter's are converted to it. */
export type Taps =
  TapRow | readonly TapRow[] | AudioBufferLike | { readonly channels: readonly TapRow[]; readonly sampleRate?: number };

/** Checked rows of one length, which are ours to change. */
export interface Response {
  readonly rows: OwnRow[];
  readonly sampleRate: number | undefined;
}

function listRows(taps: unknown): { rows: readonly unknown[]; sampleRate?: unknown; listed: boolean } {
  if (Array.isArray(taps) && typeof taps[0] === 'object' && taps[0] !== null) return { rows: taps, listed: true };
  const given = Object(taps) as Partial<AudioBufferLike> & { channels?: unknown };
  if (typeof given.getChannelData === 'function') {
    return {
      rows: times(given.numberOfChannels ?? 0, (channel) => given.getChannelData?.(channel)),
      sampleRate: given.sampleRate,
      listed: true,
    };
  }
  if (Array.isArray(given.channels)) return { ...listRows(given.channels), sampleRate: given.sampleRate };
  return { rows: [taps], listed: false };
}

export function readResponse(taps: unknown): Response {
  const { rows, sampleRate, listed } = listRows(taps);
  const name = (index: number): string => (listed ? `taps[${index}]` : 'taps');
  checkLimit(rows.length, LIMITS.channels ** 2, `taps has ${rows.length} rows`, "Each row is one path's response");
  const checked = times(rows.length, (index) => checkRow(name(index), rows[index]));
  const length = Math.max(...checked.map((row) => row.length));
  checkTapTotal(length * rows.length);
  for (const [index, row] of checked.entries()) checkValues(name(index), row);
  return {
    sampleRate: sampleRate === undefined || sampleRate === null ? undefined : checkRate('taps.sampleRate', sampleRate),
    rows: checked.map((row) => {
      // Fresh memory is the dear part of this copy, which a node must make before it returns.
      const padded = isTyped(row, 'Float32Array') ? new Float32Array(length) : new Float64Array(length);
      padded.set(row);
      return padded;
    }),
  };
}
