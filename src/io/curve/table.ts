/** Reads tables of frequency and gain, such as CSV files, FRD files and microphone calibration files. */

import type { FrequencyCurve } from '../../design/curve.js';
import type { BinfoldError } from '../../shared/errors.js';
import { type Line, type Notes, refuseLine } from '../text/lines.js';
import { isNumber } from '../text/numbers.js';
import { chooseColumns, refuseTaps } from './columns.js';
import { findHeadings, type Headings } from './headings.js';
import type { CurveOptions } from './options.js';
import {
  checkAreHertz,
  checkAreNotGrouped,
  checkFrequencyUnit,
  checkIsNoFilterTable,
  checkIsVertical,
  checkLevels,
  explainThousands,
} from './plausibility.js';
import { mergePoints } from './points.js';
import { checkNeighbours, type PlainLine, parseRows } from './rows.js';

/** Throws if a line such as `oops,1.5` stands between the header and the rows. That line is a damaged row. */
function checkBelowHeader(header: Headings, candidates: readonly Headings[], lines: readonly Line[]): void {
  for (const { line, isDelimited, cells } of candidates) {
    const isRow = line > header.line && isDelimited && cells.slice(1).every(isNumber);
    const damaged = isRow && lines.find(({ number }) => number === line);
    if (damaged) refuseLine(damaged, 'has words among the numbers. Fix or delete that line');
  }
}

function parsePoints(lines: readonly PlainLine[], notes: Notes, options: CurveOptions): FrequencyCurve {
  const table = parseRows(lines, options.decimal);
  const { rows, body } = table;
  const [first] = rows;
  if (first.values.length < 2) refuseTaps(first.line);
  const columns = first.values.map((_, index) => rows.map(({ values }) => values[index]));
  const candidates = findHeadings([...lines, ...notes.lines], table);
  checkIsNoFilterTable(
    body,
    candidates.find(({ axis }) => axis >= 0),
  );
  const { axis, gain, header } = chooseColumns({
    columns,
    lines: rows.map(({ line }) => line),
    candidates,
    stated: options.column,
  });
  if (header) checkBelowHeader(header, candidates, lines);
  checkNeighbours(lines, table, axis, gain);
  checkFrequencyUnit(candidates, axis);
  if (options.column === undefined) {
    if (!header) checkIsVertical(rows);
    checkLevels(rows, gain);
  }
  const hasUnits = lines.some(({ isInHertz }) => isInHertz);
  const scale = /khz/i.test(header?.cells[axis] ?? '') && !hasUnits ? 1000 : 1;
  const curve = mergePoints(rows.map(({ values }) => [scale * values[axis], values[gain]]));
  if (curve.length === 0) refuseTaps(first.line);
  const [lowest, highest] = [curve[0][0], curve[curve.length - 1][0]];
  // Frequencies with thousands separators, such as `1,000` and `20,000`, would have been parsed as 1 and 20. So check
  // for such separators if the frequencies are suspiciously low.
  if (scale === 1 && axis === 0 && !options.decimal && lowest < 20 && highest < 100) checkAreNotGrouped(body);
  if (!header && !hasUnits) checkAreHertz(lowest, highest, first.line);
  return curve;
}

export function parseTable(lines: readonly PlainLine[], notes: Notes, options: CurveOptions): FrequencyCurve {
  try {
    return parsePoints(lines, notes, options);
  } catch (error) {
    if ((error as BinfoldError).code === 'unreadable-file') explainThousands(lines);
    throw error;
  }
}
