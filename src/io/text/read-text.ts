/**
 * Parses coefficient text in three steps: split it into lines, parse the numbers, and arrange the numbers into
 * channels.
 */
import type { ImpulseResponse } from '../../design/taps.js';
import { parseCells, parseCellsBeforeNotes } from './cells.js';
import { isCoe, parseCoe } from './coe.js';
import { checkTapCount } from './extent.js';
import { type Line, Notes, splitLines } from './lines.js';
import { hasLists, parseLists } from './lists.js';
import { checkIsNoSetting, checkReal, checkStatedLength, statedRate } from './metadata.js';
import type { TextRow } from './numbers.js';
import type { TextOptions } from './options.js';
import { findSection } from './sections.js';
import { arrange } from './table.js';

/** Returns whether the lines are one list wrapped over several lines: every line except the last ends in a comma. */
function isWrapped(lines: readonly Line[]): boolean {
  return (
    lines.length > 1 && lines.every(({ text }, index) => text.trimEnd().endsWith(',') === index < lines.length - 1)
  );
}

/** Removes the first row if it only states how many taps follow. Some programs write such a count. */
function withoutCount(rows: TextRow[]): TextRow[] {
  const taps = rows.slice(1);
  const counts = rows[0].values.length === 1 && rows[0].values[0] === taps.length && taps.length >= 8;
  return counts && taps.every(({ values }) => Math.abs(values[0]) < 4) ? taps : rows;
}

function parseNumbers(lines: Line[], notes: Notes, options: TextOptions): ImpulseResponse {
  for (const line of lines) {
    checkReal(line);
    checkIsNoSetting(line);
  }
  if (isCoe(lines) && !hasLists(lines)) return arrange(parseCoe(lines), '', { layout: 'list' });
  if (hasLists(lines)) {
    const { rows, areChannels } = parseLists(lines, notes, options);
    return arrange(rows, '', { ...options, layout: options.layout ?? (areChannels ? 'rows' : undefined) });
  }
  const section = findSection(lines, notes);
  const implied = section.areChannels ? 'rows' : isWrapped(section.lines) ? 'list' : undefined;
  // A table may have a last column of text notes, which is dropped. Do not allow notes if the taps run along the lines
  // and there is no header. A word there is probably a damaged tap, and must cause an error.
  const noted = implied && !section.header ? undefined : parseCellsBeforeNotes(section.lines, options.decimal);
  if (noted) return arrange(noted, section.header.replace(/[,;\t][^,;\t]*$/, ''), options);
  return arrange(withoutCount(parseCells(section.lines, options.decimal)), section.header, {
    ...options,
    layout: options.layout ?? implied,
  });
}

export function parseTapText(text: string, options: TextOptions): ImpulseResponse {
  checkTapCount(text);
  const notes = new Notes();
  const { channels, sampleRate } = parseNumbers(splitLines(text, notes), notes, options);
  checkStatedLength(notes, channels[0].length);
  return { channels, sampleRate: statedRate(notes) ?? sampleRate };
}
