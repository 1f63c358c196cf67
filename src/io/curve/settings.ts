/**
 * Parses Equalizer APO's commands, which AutoEq and REW also write. The gains in dB of all commands are summed into one
 * curve.
 */

import { Curve, type FrequencyCurve } from '../../design/curve.js';
import { checkLimit, refuse } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { type Line, type Notes, refuseLine } from '../text/lines.js';

import { type Dialect, type Filter, groupsThousands, parseFilter, parseValue } from './filter-line.js';
import type { CurveOptions } from './options.js';
import { mergePoints } from './points.js';
import { checkRowCount } from './rows.js';
import { beginsSection, countNumbers, isBoldPreamp, mayHoldGains, refuseSection } from './skipped-lines.js';
import { sumGains } from './sum.js';

const COMMAND = /^\s*"?([a-z]+)[\s\d]{0,12}:(.*)/i;
/** Commands of Equalizer APO that a curve cannot express. */
const OTHER_COMMAND = /^(include|delay|copy|convolution|stage|if|elseif|else|endif|eval|vstplugin|loudnesscorrection)$/;
/**
 * Matches a row of the filter table that REW exports. Its columns are number, enabled, control, type, frequency, gain
 * and Q.
 */
const TABLE_ROW = /^\s*\d+\s+(true|false)\s+\w+\s+(\S+)(.*)/i;
/** Matches the start of a `Filter` command that lacks its colon. */
const FILTER_WITHOUT_COLON = /^\s*filter[\s\d]{1,12}(?=(?:on|off)\s.{0,40}\b(?:fc|none|order)(?![a-z]))/i;
/** Matches a `Filter` or `GraphicEQ` command. */
const FILTER = /^\s*"?(filter[\s\d]{0,12}:\s*(on|off)\b|graphiceq\s*:\s*[-+.,\d])/i;
const PREAMP = /^\s*preamp\s*:\s*[-+.,\d]/i;
/** Matches a number with a sign or with the unit dB. */
const GAIN = /\s[-+]\d|\d ?db\b/i;
const CHANNELS = [/^(l|left)$/, /^(r|right)$/, /^c$/, /^(lfe|sub)$/, /^rl$/, /^rr$/, /^sl$/, /^sr$/];
const CHANNEL_NAMES = ['L', 'R', 'C', 'LFE', 'RL', 'RR', 'SL', 'SR'];
const MAX_COMMANDS = 1000;

function isFilter({ text }: Line): boolean {
  return FILTER.test(text) || FILTER_WITHOUT_COLON.test(text) || TABLE_ROW.test(text);
}

export function isSetting(line: Line): boolean {
  return isFilter(line) || PREAMP.test(line.text);
}

function refuseNonCommand(line: Line): never {
  return refuseLine(
    line,
    "is not a command such as 'Filter 1:' or 'Preamp:'. Write it as such a command, or begin it with # if it is a comment",
  );
}

function refuseOtherForm(line: Line): never {
  if (/^\s*[\d.,]+ ?k?hz ?:/i.test(line.text))
    refuseLine(line, 'has a colon after its frequency. Replace the colons with spaces');
  return refuseLine(
    line,
    "is in a form that readCurve does not read. It reads Equalizer APO's commands, such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1', and rows of a frequency and a gain. Export the settings in one of those forms",
  );
}

/**
 * Throws if the file seems to describe its filters in another program's syntax. That is assumed if the file has no
 * known filter command, but has other lines with a gain or several numbers. Without this check, only the file's
 * `Preamp` would be read, and the result would be a flat curve.
 */
function checkForm(lines: readonly Line[]): void {
  if (lines.some((line) => isFilter(line) || /\b(on|off)\s.{0,40}\bfc\b/i.test(line.text))) return;
  const isCommand = (name: string): boolean =>
    /^(preamp|channel|device|notes|dated)$/.test(name) || OTHER_COMMAND.test(name);
  const [first, second] = lines.filter((line) => countNumbers(line) > 0 && !isCommand(parseCommand(line)[0]));
  if (first && (second || countNumbers(first) > 1 || GAIN.test(first.text))) refuseOtherForm(first);
}

/**
 * Returns the number of the last line of the header that REW writes, or 0 if the file has no such header. That line is
 * the name of the measurement, which follows the `Equaliser:` line.
 */
function endOfRewHeader(lines: readonly Line[]): number {
  const equaliser = lines.findIndex(({ text }) => /^\s*equali[sz]er\s*:/i.test(text));
  if (equaliser < 0 || lines.slice(0, equaliser).some(isSetting)) return 0;
  const name = lines[equaliser + 1];
  return name && !/\bon\s.{0,40}\bfc\b/i.test(name.text) ? name.number : lines[equaliser].number;
}

/** Converts a channel name, or a channel number from 1, to an index from 0. Returns -1 for an unknown name. */
function channelIndex(name: string): number {
  const word = name.toLowerCase();
  return /^\d+$/.test(word) ? Number(word) - 1 : CHANNELS.findIndex((names) => names.test(word));
}

const channelWords = (names: string): string[] => names.match(/[^\s,]+/g) ?? [];

/** Returns the choices to offer for the option `channel`: L, R, and any other channel that a `Channel` line names. */
function channelChoices(lines: readonly Line[]): (string | number)[] {
  const named = lines.map(parseCommand).flatMap(([name, names]) => (name === 'channel' ? channelWords(names) : []));
  const indices = [...new Set([0, 1, ...named.map(channelIndex)])].filter((index) => index >= 0);
  return indices.sort((a, b) => a - b).map((index) => CHANNEL_NAMES[index] ?? index);
}

/** Returns whether the commands after a `Channel` line apply to `channel`. `names` is the text after the colon. */
function selects(names: string, line: Line, channel: string | number | undefined, lines: readonly Line[]): boolean {
  const words = channelWords(names);
  if (words.some((word) => /^all$/i.test(word))) return true;
  const indices = words.map(channelIndex);
  if (indices.length === 0 || indices.includes(-1))
    refuseLine(line, 'needs channels such as L, R, C, LFE, a number from 1, or all. Fix that line');
  if (channel === undefined) {
    if (indices.includes(0) && indices.includes(1)) return true;
    refuseAmbiguous(
      `From line ${line.number} on, the channels have settings of their own. Set channel, such as channel: 'L'.`,
      { option: 'channel', choices: channelChoices(lines), line: line.number },
    );
  }
  const index = typeof channel === 'number' ? channel : channelIndex(channel);
  if (index < 0)
    refuse('channel', channel, "a name such as 'L', 'R', 'C' or 'LFE', or an index from 0", channelChoices(lines));
  return indices.includes(index);
}

function parseGraphic(text: string, line: Line): Curve {
  const pairs = text.split(';').filter((pair) => pair.trim());
  checkRowCount(pairs.length);
  const points = pairs.map((pair): [number, number] => {
    const words = pair.trim().split(/\s+/);
    if (words.length !== 2) refuseLine(line, 'needs a frequency and a gain between each two semicolons. Fix that line');
    return [parseValue(words[0], line), parseValue(words[1], line)];
  });
  const merged = mergePoints(points);
  if (!(merged[0]?.[0] > 0)) refuseLine(line, 'needs frequencies above 0 Hz. Fix that line');
  return new Curve(merged);
}

/**
 * Splits a line into its command name, in lower case, and the text after the colon. A row of REW's filter table is
 * converted to the equivalent `Filter` command.
 */
function parseCommand(line: Line): [name: string, settings: string] {
  const [, enabled, type, cells] = TABLE_ROW.exec(line.text) ?? [];
  if (!enabled) {
    if (FILTER_WITHOUT_COLON.test(line.text)) return ['filter', line.text.replace(FILTER_WITHOUT_COLON, '')];
    const [, name = '', settings = ''] = COMMAND.exec(line.text) ?? [];
    return [name.toLowerCase(), settings];
  }
  // In a tab-separated row, Fc, Gain and Q each have a cell, even if it is empty. In a space-separated row, an empty
  // cell disappears, so the filter type decides whether the row has a gain.
  const values = cells.includes('\t') ? cells.split('\t').slice(1) : cells.trim().split(/\s+/);
  const names = cells.includes('\t') || /^(pk|modal|[lh]s)/i.test(type) ? ['Fc', 'Gain', 'Q'] : ['Fc', 'Q'];
  const parameters = names.map((name, index) => (values[index]?.trim() ? `${name} ${values[index]}` : ''));
  return ['filter', `${/true/i.test(enabled) ? 'ON' : 'OFF'} ${type} ${parameters.join(' ')}`];
}

export function parseSettings(lines: readonly Line[], notes: Notes, options: CurveOptions): FrequencyCurve {
  const { sampleRate = 48000, shelfFrequency = 'corner', channel } = options;
  checkForm(lines);
  for (const line of notes.lines) if (isBoldPreamp(line)) refuseNonCommand(line);
  const headerEnd = endOfRewHeader(lines);
  const dialect: Dialect = {
    sampleRate,
    shelfFrequency,
    hasThousands: groupsThousands(lines),
    isFromRew: headerEnd > 0,
  };
  const [graphics, filters]: [Curve[], Filter[]] = [[], []];
  let [preamp, count, applies] = [0, 0, true];
  // `hasFilter` is true if a filter has been read since the last `Channel` command. `section` is a line after such a
  // filter, such as `Right:`, that seems to begin another channel. If more settings follow it, the file is refused.
  let hasFilter = false;
  let section: Line | undefined;
  for (const line of lines) {
    const [name, settings] = parseCommand(line);
    if (name === 'channel') {
      applies = selects(settings, line, channel, lines);
      [hasFilter, section] = [false, undefined];
    } else if (name === 'device') {
      if (count > 0) refuseLine(line, "begins another device's settings. Keep those of one device");
    } else if (/^(preamp|graphiceq|filter)$/.test(name)) {
      checkLimit(++count, MAX_COMMANDS, `The file has at least ${count} filters`, 'Use fewer', { line: line.number });
      if (section) refuseSection(section);
      hasFilter ||= name !== 'preamp';
      if (!applies) continue;
      if (name === 'preamp') preamp += parseValue(settings.trim().replace(/ {0,9}db$/i, ''), line);
      if (name === 'graphiceq') graphics.push(parseGraphic(settings, line));
      const filter = name === 'filter' && parseFilter(settings, line, dialect);
      if (filter) filters.push(filter);
    } else if (OTHER_COMMAND.test(name)) {
      const fix =
        name === 'include' ? "Put that file's lines in its place" : 'Remove it, and do that in the audio graph';
      refuseLine(line, `is a command that a curve cannot express. ${fix}`);
    } else if (!/^(notes|dated)$/.test(name) && line.number > headerEnd) {
      if (mayHoldGains(line, hasFilter)) refuseNonCommand(line);
      if (hasFilter && beginsSection(line)) section ??= line;
    }
  }
  if (count === 0)
    refuseFile(
      "The text holds no curve. Give lines such as 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1', or rows of a frequency and a gain.",
    );
  return sumGains(preamp, graphics, filters, sampleRate);
}
