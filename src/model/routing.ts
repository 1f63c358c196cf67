import { times } from '../shared/arithmetic.js';

/** Describes which row connects each input channel to each output channel. A row is one impulse response. */
export interface Routing {
  readonly inputs: number;
  readonly outputs: number;
  readonly rows: number;
  /** If true, every input feeds every output. If false, each input feeds only the output with the same index. */
  readonly matrix: boolean;
  /**
   * If true, `outputs` and `rows` are doubled. The second half is a spare copy with the same routing, which runs the
   * new taps during a crossfade.
   */
  readonly hasSpare?: boolean;
}

/** A connection to an output: the index of the input channel, and the index of the row that filters it. */
export interface Path {
  readonly input: number;
  readonly row: number;
}

/** Returns the routing in which every channel is filtered separately by the same row. */
export function sharedRow(channels: number): Routing {
  return { inputs: channels, outputs: channels, rows: 1, matrix: false };
}

export function pathCount({ inputs, outputs, matrix }: Routing): number {
  return matrix ? inputs * outputs : outputs;
}

/** Returns, for each output, the paths that are summed to produce it. */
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
