/** Equalizer APO's commands, which AutoEq and REW write too. Their gains add up to one curve. */

import { Curve, type FrequencyCurve, GAIN_RANGE, logGrid } from '../../design/curve.js';
import { toDecibels } from '../../shared/arithmetic.js';
import { checkLimit, refuse } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import type { Line } from '../text/lines.js';
import { type Dialect, type Filter, groupsThousands, parseFilter, parseValue, refuseLine } from './filter-line.js';
import type { CurveOptions } from './options.js';

const COMMAND = /^\s*"?([a-z]+)[\s\d]{0,12}:(.*)/i;
const OTHER_COMMAND = /^(include|delay|copy|convolution|stage|if|elseif|else|endif|eval|vstplugin|loudnesscorrection)$/;
/** A row of the table that REW exports: number, enabled, control, type, frequency, gain and Q. */
const TABLE_ROW = /^\s*\d+\s+(true|false)\s+\w+\s+(\S+)(.*)/i;
/** A line that is passed over must not look like a setting with a slip in it. */
const LIKE_SETTING = /\bfc\s{0,40}\d|^\s*(preamp|graphic ?eq)\b|^[\s\d.,+-]{3,80}(;|$)/i;
const CHANNELS = [/^(l|left)$/, /^(r|right)$/, /^c$/, /^(lfe|sub)$/, /^rl$/, /^rr$/, /^sl$/, /^sr$/];
const MAX_COMMANDS = 1000;

/** In Hz. */
const LOWEST = 5;
/** Filters together cut no deeper, in dB. Following a notch to its null would take endless taps. */
const DEEPEST = -100;
/** How far a straight line between two points may lie from the filters, in dB. */
const TOLERANCE = 0.01;

export function isSetting({ text }: Line): boolean {
  return /^\s*(filter[\s\d]{0,12}:\s*(on|off)\b|(preamp|graphiceq)\s*:\s*[-+.,\d])/i.test(text) || TABLE_ROW.test(text);
}

/** Files count channels from 1. Other names are those of virtual channels. */
function channelIndex(name: string): number {
  const word = name.toLowerCase();
  return /^\d+$/.test(word) ? Number(word) - 1 : CHANNELS.findIndex((names) => names.test(word));
}

/** Whether the commands after a `Channel` line apply. */
function selects(names: string, line: Line, channel: string | number | undefined): boolean {
  const words = names.match(/[^\s,]+/g) ?? [];
  if (words.some((word) => /^all$/i.test(word))) return true;
  const indices = words.map(channelIndex);
  if (indices.length === 0 || indices.includes(-1))
    refuseLine(line, 'needs channels such as L, R, C, LFE, a number from 1, or all. Mend it');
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
    if (words.length !== 2) refuseLine(line, 'needs a frequency and a gain between each two semicolons. Mend it');
    return [parseValue(words[0], line), parseValue(words[1], line)];
  });
  points.sort((a, b) => a[0] - b[0]);
  if (points.length === 0 || points.some(([frequency], index) => frequency <= (points[index - 1]?.[0] ?? 0)))
    refuseLine(line, 'needs frequencies above 0 Hz, each of them once. Mend it');
  return new Curve(points);
}

/** The line's command in lower case, and what follows it. A row of REW's table is put as a filter's line. */
function parseCommand(line: Line): [name: string, settings: string] {
  const [, enabled, type, cells] = TABLE_ROW.exec(line.text) ?? [];
  if (!enabled) {
    const [, name = '', settings = ''] = COMMAND.exec(line.text) ?? [];
    return [name.toLowerCase(), settings];
  }
  // Only tabs keep the place of an empty cell.
  const values = cells.includes('\t') ? cells.split('\t').slice(1) : cells.trim().split(/\s+/);
  const names = cells.includes('\t') || /^(pk|modal|[lh]s)/i.test(type) ? ['Fc', 'Gain', 'Q'] : ['Fc', 'Q'];
  const parameters = names.map((name, index) => (values[index]?.trim() ? `${name} ${values[index]}` : ''));
  return ['filter', `${/true/i.test(enabled) ? 'ON' : 'OFF'} ${type} ${parameters.join(' ')}`];
}

/** Halves each step of the grid until straight lines follow `gainAt`. */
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
      const cure =
        name === 'include' ? "Put that file's lines in its place" : 'Remove it, and do that in the audio graph';
      refuseLine(line, `is a command that a curve cannot express. ${cure}`);
    } else if (name !== 'notes' && LIKE_SETTING.test(line.text)) {
      refuseLine(
        line,
        "is no command such as 'Filter 1:' or 'Preamp:'. Mend it, or begin it with # if it is a comment",
      );
    }
  }
  if (count === 0)
    refuseFile(
      "The text holds no curve. Give lines such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1', or rows of a frequency and a gain.",
    );
  return sum(preamp, graphics, filters, sampleRate);
}
