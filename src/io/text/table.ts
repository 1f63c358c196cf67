/**
 * Arranges rows of numbers into channels. Decides whether the channels are the rows or the columns, and whether the
 * first column is an index or a time.
 */

import type { ImpulseResponse } from '../../design/taps.js';
import { times } from '../../shared/arithmetic.js';
import { checkExtent } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { commonRate, refuseFrequencyResponse } from './metadata.js';
import type { TextRow } from './numbers.js';
import { INDEX_OPTION, LAYOUT_OPTION, type TextOptions } from './options.js';

/**
 * A first column whose values rise may be an index or a time. If it has no heading, it normally needs this many rows to
 * count as one, because a few filter taps can rise by chance.
 */
const MIN_TREND = 5;

const INDEX_HEADING = /^(time|zeit|temps|t|index|idx|n|k)(\b|_)/i;

/**
 * Computes the sample rate from a time column. `step` is the mean difference between consecutive times. `deviation` is
 * the largest distance of a time from its evenly spaced position.
 */
function timeColumnRate(
  rows: readonly TextRow[],
  header: string,
  step: number,
  deviation: number,
  options: TextOptions,
): number | undefined {
  const unit = /\b(ms|msec|milli\w*)\b|_ms\b/i.test(header)
    ? 1e-3
    : /[µu]s\b/.test(header)
      ? 1e-6
      : /\b(s|sec\w*)\b|_s\b/i.test(header)
        ? 1
        : 0;
  // The times in the file are rounded. `tolerance` estimates the relative error that this causes in the rate.
  const tolerance = 1e-6 + (2 * deviation) / (step * (rows.length - 1));
  const units = unit ? [unit] : [1, 1e-3];
  const common = units.map((each) => commonRate(1 / (step * each), Math.min(0.02, 1e-3 + tolerance))).find(Boolean);
  const exact = Number((1 / (step * (unit || 1))).toPrecision(7));
  if (options.sampleRate || common) return options.sampleRate ?? common;
  if (tolerance < 1e-3 && exact >= (unit ? 1 : 1000) && exact <= 100e6) return exact;
  return refuseAmbiguous(
    `From line ${rows[0].line} on, the first column rises by ${step}, which does not give a common sample rate. Set sampleRate, or indexColumn: false if it is a channel. Frequencies and gains need readCurve.`,
    { option: 'sampleRate', line: rows[0].line },
  );
}

/**
 * Decides what the first column holds. Returns `undefined` if it holds taps, `{}` if it holds row numbers, and
 * `{ sampleRate }` if it holds times.
 */
function parseIndexColumn(
  rows: readonly TextRow[],
  header: string,
  options: TextOptions,
): { sampleRate?: number } | undefined {
  if (options.indexColumn === false) return undefined;
  const first = rows.map(({ values }) => values[0]);
  const last = first[first.length - 1];
  const step = (last - first[0]) / (first.length - 1);
  const deviation = first.reduce((most, value, index) => Math.max(most, Math.abs(value - first[0] - index * step)), 0);
  const rising = step > 0 && first.every((value, index) => index === 0 || value >= first[index - 1]);
  const firstHeading = header.replace(/^\W+/, '').split(/[,;\t]/)[0];
  const named = INDEX_HEADING.test(firstHeading) || /^(samples?|taps?)\b/i.test(firstHeading);
  if (rising && !options.indexColumn && /^(freq|f\b|hz\b)/i.test(firstHeading))
    refuseFrequencyResponse(rows[0].line, INDEX_OPTION);
  if (step === 1 && deviation === 0 && (named || first.length > 2)) return {};
  const breaks = first.flatMap((value, index) => (index > 0 && value !== first[index - 1] + 1 ? [index] : []));
  if (!options.indexColumn) {
    if (first.length >= MIN_TREND && breaks.length <= first.length / 3) {
      refuseFile(
        `The index on line ${rows[breaks[0]].line} does not follow the one before. Put the rows in order, with none left out, or set indexColumn: false if it is a channel.`,
        { option: 'indexColumn', choices: [false], line: rows[breaks[0]].line },
      );
    }
    if (!rising || (!named && first.length < MIN_TREND && !(first[0] >= 10 && first.length > 2))) return undefined;
    if (!named && last >= 100 && step > 1) refuseFrequencyResponse(rows[0].line, INDEX_OPTION);
  }
  if (rising && deviation < 0.45 * step) return { sampleRate: timeColumnRate(rows, header, step, deviation, options) };
  if (options.indexColumn) return {};
  return refuseAmbiguous(
    `From line ${rows[0].line} on, the first column rises like a time, but unevenly. Check that no row is missing; then set indexColumn to true or false. Frequencies and gains need readCurve.`,
    { ...INDEX_OPTION, line: rows[0].line },
  );
}

function chooseLayout(rows: readonly TextRow[], header: string): 'columns' | 'rows' {
  const [height, width] = [rows.length, rows[0].values.length];
  const headings = header
    .replace(/^\W+/, '')
    .split(/[,;\t]/)
    .filter((heading) => heading.trim());
  if (headings.length === width && height > 1) return 'columns';
  if (height > width && (width <= 2 || height >= 4 * width)) return 'columns';
  if (width > height && (height <= 2 || width >= 4 * height)) return 'rows';
  return refuseAmbiguous(
    `From line ${rows[0].line} on, the numbers form ${height} rows of ${width}, and time may run either way. Set layout to 'columns' or 'rows', whichever are the channels, or to 'list' for one channel.`,
    { ...LAYOUT_OPTION, line: rows[0].line },
  );
}

function fromRows(rows: readonly (readonly number[])[]): ImpulseResponse {
  const frames = rows.reduce((most, { length }) => Math.max(most, length), 0);
  checkExtent(rows.length, frames);
  return {
    channels: rows.map((values) => {
      const samples = new Float32Array(frames);
      samples.set(values);
      return samples;
    }),
  };
}

export function arrange(rows: readonly TextRow[], header: string, options: TextOptions): ImpulseResponse {
  const width = rows[0]?.values.length ?? 0;
  const ragged = rows.find(({ values }) => values.length !== width);
  if (options.layout === 'rows') return fromRows(rows.map(({ values }) => values));
  if (options.layout === 'list' || (!ragged && width <= 1) || (!options.layout && rows.length === 1))
    return fromRows([rows.flatMap(({ values }) => values)]);
  if (ragged) {
    refuseAmbiguous(
      `Line ${ragged.line} has ${ragged.values.length} ${ragged.values.length === 1 ? 'number' : 'numbers'}, but line ${rows[0].line} has ${width}. Fix that line, or set layout: 'list' if all are one channel's taps.`,
      { option: 'layout', choices: ['list', 'rows'], line: ragged.line },
    );
  }
  const lastHeading = header.split(/[,;\t]/)[width - 1] ?? '';
  if (options.indexColumn === undefined && INDEX_HEADING.test(lastHeading.replace(/^\W+/, ''))) {
    const rotated = rows.map(({ line, values }) => ({ line, values: [values[width - 1], ...values.slice(0, -1)] }));
    return arrange(rotated, lastHeading, { ...options, layout: 'columns', indexColumn: true });
  }
  const index =
    width <= rows.length || header || options.layout || options.indexColumn
      ? parseIndexColumn(rows, header, options)
      : undefined;
  if (!index && !options.layout && chooseLayout(rows, header) === 'rows')
    return fromRows(rows.map(({ values }) => values));
  const skipped = index ? 1 : 0;
  return {
    ...fromRows(times(width - skipped, (column) => rows.map(({ values }) => values[column + skipped]))),
    ...index,
  };
}
