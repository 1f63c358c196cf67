/**
 * Parses Equalizer APO's commands, which AutoEq and REW also write. The gains in dB of all commands are summed into one
 * curve.
 */

import { Curve, type FrequencyCurve, GAIN_RANGE, logGrid } from '../../design/curve.js';
import { toDecibels } from '../../shared/arithmetic.js';
import { checkLimit, refuse } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import type { Line } from '../text/lines.js';
import { type Dialect, type Filter, groupsThousands, parseFilter, parseValue, refuseLine } from './filter-line.js';
import type { CurveOptions } from './options.js';

const COMMAND = /^\s*"?([a-z]+)[\s\d]{0,12}:(.*)/i;
/** Commands of Equalizer APO that a curve cannot express. */
const OTHER_COMMAND = /^(include|delay|copy|convolution|stage|if|elseif|else|endif|eval|vstplugin|loudnesscorrection)$/;
/**
 * Matches a row of the filter table that REW exports. Its columns are number, enabled, control, type, frequency, gain
 * and Q.
 */
const TABLE_ROW = /^\s*\d+\s+(true|false)\s+\w+\s+(\S+)(.*)/i;
/**
 * Matches a line that resembles a setting. Such a line is rejected instead of ignored, because it probably has a typo.
 */
const LIKE_SETTING = /\bfc\s{0,40}\d|^\s*(preamp|graphic ?eq)\b|^[\s\d.,+-]{3,80}(;|$)/i;
const CHANNELS = [/^(l|left)$/, /^(r|right)$/, /^c$/, /^(lfe|sub)$/, /^rl$/, /^rr$/, /^sl$/, /^sr$/];
const MAX_COMMANDS = 1000;

/** The lowest frequency at which the filters are evaluated, in Hz. */
const LOWEST = 5;
/**
 * The lower limit for the combined gain of the filters, in dB. An FIR filter would need infinitely many taps to follow
 * a notch all the way down.
 */
const DEEPEST = -100;
/**
 * The largest allowed difference, in dB, between the filters' true gain and the straight line between two points of the
 * curve.
 */
const TOLERANCE = 0.01;

export function isSetting({ text }: Line): boolean {
  return /^\s*(filter[\s\d]{0,12}:\s*(on|off)\b|(preamp|graphiceq)\s*:\s*[-+.,\d])/i.test(text) || TABLE_ROW.test(text);
}

/** Converts a channel name, or a channel number from 1, to an index from 0. Returns -1 for an unknown name. */
function channelIndex(name: string): number {
  const word = name.toLowerCase();
  return /^\d+$/.test(word) ? Number(word) - 1 : CHANNELS.findIndex((names) => names.test(word));
}

/** Returns whether the commands after a `Channel` line apply to `channel`. `names` is the text after the colon. */
function selects(names: string, line: Line, channel: string | number | undefined): boolean {
  const words = names.match(/[^\s,]+/g) ?? [];
  if (words.some((word) => /^all$/i.test(word))) return true;
  const indices = words.map(channelIndex);
  if (indices.length === 0 || indices.includes(-1))
    refuseLine(line, 'needs channels such as L, R, C, LFE, a number from 1, or all. Fix that line');
  if (channel === undefined) {
    if (indices.includes(0) && indices.includes(1)) return true;
    refuseAmbiguous(
      `From line ${line.number} on, the channels have settings of their own. Set channel, such as channel: 'L'.`,
    );
  }
  const index = typeof channel === 'number' ? channel : channelIndex(channel);
  if (index < 0) refuse('channel', channel, "a name such as 'L', 'R', 'C' or 'LFE', or an index from 0");
  return indices.includes(index);
}

function parseGraphic(text: string, line: Line): Curve {
  const pairs = text.split(';').filter((pair) => pair.trim());
  const points = pairs.map((pair): [number, number] => {
    const words = pair.trim().split(/\s+/);
    if (words.length !== 2) refuseLine(line, 'needs a frequency and a gain between each two semicolons. Fix that line');
    return [parseValue(words[0], line), parseValue(words[1], line)];
  });
  points.sort((a, b) => a[0] - b[0]);
  if (points.length === 0 || points.some(([frequency], index) => frequency <= (points[index - 1]?.[0] ?? 0)))
    refuseLine(line, 'needs frequencies above 0 Hz, each listed only once. Fix that line');
  return new Curve(points);
}

/**
 * Splits a line into its command name, in lower case, and the text after the colon. A row of REW's filter table is
 * converted to the equivalent `Filter` command.
 */
function parseCommand(line: Line): [name: string, settings: string] {
  const [, enabled, type, cells] = TABLE_ROW.exec(line.text) ?? [];
  if (!enabled) {
    const [, name = '', settings = ''] = COMMAND.exec(line.text) ?? [];
    return [name.toLowerCase(), settings];
  }
  // An empty cell is visible only in a tab-separated row. With spaces, the filter type tells which values are present.
  const values = cells.includes('\t') ? cells.split('\t').slice(1) : cells.trim().split(/\s+/);
  const names = cells.includes('\t') || /^(pk|modal|[lh]s)/i.test(type) ? ['Fc', 'Gain', 'Q'] : ['Fc', 'Q'];
  const parameters = names.map((name, index) => (values[index]?.trim() ? `${name} ${values[index]}` : ''));
  return ['filter', `${/true/i.test(enabled) ? 'ON' : 'OFF'} ${type} ${parameters.join(' ')}`];
}

/** Adds frequencies to `grid`, by bisection, until straight lines between them are within `TOLERANCE` of `gainAt`. */
function refine(grid: readonly number[], gainAt: (frequency: number) => number): number[] {
  const between = (low: number, high: number): number[] => {
    const middle = Math.sqrt(low * high);
    const isStraight = !(Math.abs(gainAt(middle) - (gainAt(low) + gainAt(high)) / 2) > TOLERANCE);
    return isStraight || high / low < 1.00001 ? [] : [...between(low, middle), middle, ...between(middle, high)];
  };
  return grid.flatMap((frequency, index) => [...(index > 0 ? between(grid[index - 1], frequency) : []), frequency]);
}

const inOrder = (frequencies: number[]): number[] => [...new Set(frequencies)].sort((a, b) => a - b);

function sum(preamp: number, graphics: Curve[], filters: Filter[], sampleRate: number): FrequencyCurve {
  const filtered = (frequency: number): number =>
    Math.max(DEEPEST, toDecibels(filters.reduce((product, { gain }) => product * gain(frequency), 1)));
  const grid = [
    ...logGrid(Math.min(LOWEST, sampleRate / 100), sampleRate / 2),
    ...filters.flatMap(({ frequencies }) => frequencies),
  ];
  const points = graphics.flatMap(({ frequencies }) => frequencies);
  const frequencies =
    filters.length > 0 || graphics.length === 0 ? [...refine(inOrder(grid), filtered), ...points] : points;
  const total = (frequency: number): number =>
    graphics.reduce(
      (gain, curve) => gain + curve.at(frequency),
      preamp + filtered(Math.min(frequency, sampleRate / 2)),
    );
  return inOrder(frequencies).map((frequency) => [frequency, Math.max(GAIN_RANGE[0], total(frequency))]);
}

export function parseSettings(lines: readonly Line[], options: CurveOptions): FrequencyCurve {
  const { sampleRate = 48000, shelfFrequency = 'corner', channel } = options;
  const dialect: Dialect = { sampleRate, shelfFrequency, hasThousands: groupsThousands(lines) };
  const [graphics, filters]: [Curve[], Filter[]] = [[], []];
  let [preamp, count, applies] = [0, 0, true];
  for (const line of lines) {
    const [name, settings] = parseCommand(line);
    if (name === 'channel') {
      applies = selects(settings, line, channel);
    } else if (name === 'device') {
      if (count > 0) refuseLine(line, "begins another device's settings. Keep those of one device");
    } else if (/^(preamp|graphiceq|filter)$/.test(name)) {
      checkLimit(++count, MAX_COMMANDS, `The file has at least ${count} filters`, 'Use fewer');
      if (!applies) continue;
      if (name === 'preamp') preamp += parseValue(settings.trim().replace(/ {0,9}db$/i, ''), line);
      if (name === 'graphiceq') graphics.push(parseGraphic(settings, line));
      const filter = name === 'filter' && parseFilter(settings, line, dialect);
      if (filter) filters.push(filter);
    } else if (OTHER_COMMAND.test(name)) {
      const fix =
        name === 'include' ? "Put that file's lines in its place" : 'Remove it, and do that in the audio graph';
      refuseLine(line, `is a command that a curve cannot express. ${fix}`);
    } else if (name !== 'notes' && LIKE_SETTING.test(line.text)) {
      refuseLine(
        line,
        "is not a command such as 'Filter 1:' or 'Preamp:'. Fix it, or begin it with # if it is a comment",
      );
    }
  }
  if (count === 0)
    refuseFile(
      "The text holds no curve. Give lines such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1', or rows of a frequency and a gain.",
    );
  return sum(preamp, graphics, filters, sampleRate);
}
