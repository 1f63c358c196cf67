import { checkOptions } from '../checks.js';
import { filterPieces } from '../coefficients/pieces.js';
import type { SetTapsOptions } from '../dsp/filter.js';
import { prepareFilter, readFilterOptions, type TapOptions } from '../dsp/prepare-filter.js';
import type { Taps } from '../dsp/response.js';
import { checkContext } from './link/context.js';
import { Link } from './link/link.js';
import { type NodeOptions, prepareContext } from './link/load.js';
import { finishInTurns, sendEngine } from './link/transfer.js';
import { type BinfoldNode, completeNode, inputOptions } from './node.js';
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
  const { settings, response } = readFilterOptions({ taps, channels, matrix, normalize, sampleRate }, 2);
  const constraints = await prepareContext(context, options);
  const { plan, routing, rows } = await finishInTurns(prepareFilter(settings, response, constraints));
  const link = new Link(context, 'filter', {
    ...inputOptions(settings.inputs),
    outputChannelCount: [settings.outputs],
  });
  const changer = new TapChanger(link, settings, constraints, plan);
  const members = {
    get plan() {
      return changer.plan;
    },
    setTaps: (next: Taps, change: SetTapsOptions = {}) => changer.setTaps(next, change),
  };
  return completeNode<FilterNode, 'filter'>(link, [], members, async () => {
    await sendEngine(link, plan, routing, filterPieces(plan, rows));
    await link.ask('start', [constraints.quantum, Math.round(plan.blockDelay * sampleRate)]);
  });
}
