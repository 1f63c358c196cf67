/** Web Audio's speaker rules for mixing between mono, stereo, quad and 5.1. */

const HALF_POWER = Math.SQRT1_2;

/**
 * Mixing matrices. The key gives the channel counts: `'6 to 2'` mixes 5.1 to stereo. A row is an output channel, and
 * lists each input's gain. An omitted gain is 0.
 */
// biome-ignore format: one line for each mix.
const GAINS: Record<string, number[][] | undefined> = {
  '1 to 4': [[1], [1], [], []],
  '1 to 6': [[], [], [1], [], [], []],
  '2 to 4': [[1], [0, 1], [], []],
  '2 to 6': [[1], [0, 1], [], [], [], []],
  '4 to 6': [[1], [0, 1], [], [], [0, 0, 1], [0, 0, 0, 1]],
  '6 to 1': [[HALF_POWER, HALF_POWER, 1, 0, 0.5, 0.5]],
  '6 to 2': [[1, 0, HALF_POWER, 0, HALF_POWER], [0, 1, HALF_POWER, 0, 0, HALF_POWER]],
  '6 to 4': [[1, 0, HALF_POWER], [0, 1, HALF_POWER], [0, 0, 0, 0, 1], [0, 0, 0, 0, 0, 1]],
};

/**
 * Returns the mixing matrix from `inputs` channels to `outputs` channels. Returns `undefined` if Web Audio only
 * averages or copies channels for these counts, or has no rule for them.
 */
export function speakerGains(inputs: number, outputs: number): number[][] | undefined {
  return GAINS[`${inputs} to ${outputs}`];
}
