/** Reads tables of frequency and gain, such as CSV files, FRD files and microphone calibration files. */

import type { FrequencyCurve } from '../../design/curve.js';
import { type Line, type Notes, refuseLine } from '../text/lines.js';
import { isNumber } from '../text/numbers.js';
import { chooseColumns, refuseTaps } from './columns.js';
import { findHeadings, type Headings } from './headings.js';
import type { CurveOptions } from './options.js';
import { mergePoints } from './points.js';
import { type PlainLine, parseRows } from './rows.js';

/** Throws if a line such as `oops,1.5` stands between the header and the rows. That line is a damaged row. */
function checkBelowHeader(header: Headings, candidates: readonly Headings[], lines: readonly Line[]): void {
  for (const { line, isDelimited, cells } of candidates) {
    const isRow = line > header.line && isDelimited && cells.slice(1).every(isNumber);
    const damaged = isRow && lines.find(({ number }) => number === line);
    if (damaged) refuseLine(damaged, 'has words among the numbers. Fix or delete that line');
  }
}

export function parseTable(lines: readonly PlainLine[], notes: Notes, options: CurveOptions): FrequencyCurve {
  const table = parseRows(lines, options.decimal);
  const { rows } = table;
  const [first] = rows;
  if (first.values.length < 2) refuseTaps(first.line);
  const columns = first.values.map((_, index) => rows.map(({ values }) => values[index]));
  const candidates = findHeadings([...lines, ...notes.lines], table);
  const { axis, gain, header } = chooseColumns({
    columns,
    lines: rows.map(({ line }) => line),
    candidates,
    stated: options.column,
  });
  if (header) checkBelowHeader(header, candidates, lines);
  const scale = /khz/i.test(header?.cells[axis] ?? '') && !lines.some(({ isInHertz }) => isInHertz) ? 1000 : 1;
  const curve = mergePoints(rows.map(({ values }) => [scale * values[axis], values[gain]]));
  return curve.length > 0 ? curve : refuseTaps(first.line);
}
