import { type FrequencyCurve, MAX_POINTS } from '../../design/curve.js';
import { type Bytes, checkBytes } from '../../pcm/bytes.js';
import { recognize } from '../../pcm/signatures.js';
import { isWav } from '../../pcm/wav/markers.js';
import { checkChoice, checkCount, checkLimit, checkOptions, checkRate, LIMITS } from '../../shared/checks.js';
import { refuseFile } from '../../shared/errors.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { decodeText } from '../text/decode.js';
import { largeBlocks } from '../text/extent.js';
import { isBinary, Notes, splitLines } from '../text/lines.js';
import { DECIMAL_OPTION } from '../text/options.js';
import type { CurveOptions } from './options.js';
import { checkRowCount, isRow, withoutUnits } from './rows.js';
import { isSetting, parseSettings } from './settings.js';
import { parseTable } from './table.js';

function checkCurveOptions(options: CurveOptions): void {
  const { sampleRate, shelfFrequency, decimal } = checkOptions(options, "{ channel: 'L' }");
  warnOfUnknown('readCurve', options, ['sampleRate', 'channel', 'column', 'shelfFrequency', 'decimal']);
  if (sampleRate !== undefined) checkRate('sampleRate', sampleRate);
  if (shelfFrequency !== undefined) checkChoice('shelfFrequency', shelfFrequency, ['corner', 'center']);
  if (decimal !== undefined) checkChoice('decimal', decimal, DECIMAL_OPTION.choices);
  for (const name of ['channel', 'column'] as const)
    if (options[name] !== undefined && typeof options[name] !== 'string')
      checkCount(name, options[name], LIMITS.bands, 0);
}

function refuseBinary(): never {
  return refuseFile(
    "The file is not text, so it cannot hold a curve. If it is an impulse response, read it with loadImpulseResponse; frequencyResponse from 'binfold/measure' then gives its curve.",
  );
}

function textOf(source: Bytes | string): string {
  const content = typeof source === 'string' ? source : checkBytes('The file', source);
  checkLimit(content.length, LIMITS.fileBytes, `The file has ${content.length} bytes`, 'Export it with fewer points');
  if (typeof content !== 'string' && (isWav(content) || recognize(content))) refuseBinary();
  const text = typeof content === 'string' ? content : decodeText(content);
  return isBinary(text) ? refuseBinary() : text;
}

/**
 * Reads a frequency curve from equalizer settings (Equalizer APO, AutoEq or REW), or from a table of frequencies in Hz
 * and gains in dB.
 *
 * @param source - The bytes of a text file, or the text itself.
 * @param options - Information that the file may lack, such as which channel or column to read.
 * @returns `[frequency, gainDb]` points, sorted by frequency.
 * @throws {BinfoldError} `unreadable-file` if the file holds no curve or has a command that a curve cannot express,
 *   `ambiguous-file` if it can be read in more than one way, or `limit-exceeded` if it is too large. The error may
 *   include the `line` in the file, the `option` to set, and the `choices` for that option.
 * @example
 * ```ts
 * const curve = readCurve(await file.arrayBuffer());
 * const taps = designEqualizer({ sampleRate: 48000, curve, phase: 'minimum' });
 * ```
 */
export function readCurve(source: Bytes | string, options: CurveOptions = {}): FrequencyCurve {
  checkCurveOptions(options);
  const text = textOf(source);
  for (const { rows } of largeBlocks(text, MAX_POINTS)) checkRowCount(rows);
  // Keep far more comments than `Notes` does by default, because the table's header may be the last of many comments.
  const notes = new Notes(MAX_POINTS);
  const lines = withoutUnits(splitLines(text, notes));
  const isTable = !lines.some(isSetting) && lines.some(isRow);
  const curve = isTable ? parseTable(lines, notes, options) : parseSettings(lines, notes, options);
  const nonFinite = curve.find(([, gain]) => !Number.isFinite(gain));
  return nonFinite ? refuseFile(`The filters have no finite gain at ${nonFinite[0]} Hz. Fix their settings.`) : curve;
}
