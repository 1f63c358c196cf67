import { times } from '../shared/arithmetic.js';

/** Which row of taps leads from which input to which output. */
export interface Routing {
  readonly inputs: number;
  readonly outputs: number;
  readonly rows: number;
  /** Every input feeds every output. Otherwise each channel stays on its own. */
  readonly matrix: boolean;
  /** The second half of the outputs and of the rows repeats the first, for taps that are being faded in. */
  readonly hasSpare?: boolean;
}

export interface Path {
  readonly input: number;
  readonly row: number;
}

/** Channels that share one row. */
export function sharedRow(channels: number): Routing {
  return { inputs: channels, outputs: channels, rows: 1, matrix: false };
}

export function pathCount({ inputs, outputs, matrix }: Routing): number {
  return matrix ? inputs * outputs : outputs;
}

/** For each output, the paths that are summed in it. */
export function listPaths({ inputs, outputs, rows, matrix, hasSpare }: Routing): Path[][] {
  if (hasSpare) {
    const active = listPaths({ inputs, outputs: outputs / 2, rows: rows / 2, matrix });
    return [...active, ...active.map((paths) => paths.map(({ input, row }) => ({ input, row: row + rows / 2 })))];
  }
  return times(outputs, (output) =>
    matrix
      ? times(inputs, (input) => ({ input, row: input * outputs + output }))
      : [{ input: output, row: output % rows }],
  );
}
