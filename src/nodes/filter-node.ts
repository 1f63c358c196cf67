import { checkOptions } from '../checks.js';
import type { SetTapsOptions } from '../dsp/filter.js';
import { prepareFilter, readFilterOptions, TAP_OPTIONS, type TapOptions } from '../dsp/prepare-filter.js';
import type { Taps } from '../dsp/response.js';
import { DEFAULT_BLOCK_DELAY } from '../planner/choose.js';
import { warnOfUnknown } from '../unknown-options.js';
import { createNode, NODE_OPTIONS, type NodeOptions } from './create-node.js';
import { checkContext, quantumOf } from './link/context.js';
import { finishInTurns } from './link/transfer.js';
import { type BinfoldNode, inputOptions } from './node.js';
import { TapChanger } from './tap-changer.js';

/** Options of {@link createFilterNode}. */
export interface FilterNodeOptions extends NodeOptions, TapOptions {}

/** A FIR filter or convolver in the graph. */
export type FilterNode = BinfoldNode & {
  /**
   * Crossfades to new taps of any length, and resolves once they, or later ones, are heard; in a context
   * that is not running, once they are ready. `plan` changes, but `latency` never does.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): Promise<void>;
};

/**
 * A node that convolves its input with `taps`. By default it adds no delay, and does not normalize.
 * @example
 * const reverb = await createFilterNode(context, { taps: audioBuffer });
 * source.connect(reverb).connect(context.destination);
 */
export async function createFilterNode(context: BaseAudioContext, options: FilterNodeOptions): Promise<FilterNode> {
  checkContext(context);
  const { sampleRate } = context;
  const { taps, channels, matrix, normalize } = checkOptions(options, '{ taps: [0.5, 0.5] }');
  warnOfUnknown('createFilterNode', options, [...NODE_OPTIONS, 'partitions', ...TAP_OPTIONS], {
    sampleRate: "State the taps' own rate as taps: { channels, sampleRate }",
  });
  const { settings, response } = readFilterOptions({ taps, channels, matrix, normalize, sampleRate }, 2);
  // With no quantum to keep step with, only the time domain would add no delay.
  const hasDefault =
    options.latencyBudget === undefined && options.blockSize === undefined && options.method === undefined;
  const latencyBudget = hasDefault && quantumOf(context) === 0 ? DEFAULT_BLOCK_DELAY : options.latencyBudget;
  return createNode(
    context,
    { ...options, latencyBudget },
    {
      kind: 'filter',
      nodeOptions: { ...inputOptions(settings.inputs), outputChannelCount: [settings.outputs] },
      events: [],
      prepare: (constraints) => finishInTurns(prepareFilter(settings, response, constraints)),
      async start(link, { plan }, constraints): Promise<Partial<FilterNode>> {
        await link.ask('start', [constraints.quantum, Math.round(plan.blockDelay * sampleRate)]);
        const changer = new TapChanger(link, settings, { ...constraints, backend: plan.backend }, plan);
        return {
          get plan() {
            return changer.plan;
          },
          setTaps: (next, change = {}) => changer.setTaps(next, change),
        };
      },
    },
  );
}
