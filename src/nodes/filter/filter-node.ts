import { checkFilterOptions, TAP_OPTIONS, type TapOptions } from '../../prepare/filter.js';
import type { SetTapsOptions } from '../../prepare/tap-change.js';
import { checkTaps, type Taps } from '../../prepare/taps.js';
import { checkOptions } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { NODE_OPTIONS, type NodeOptions } from '../create-node.js';
import { type BinfoldNode, inputOptions } from '../node.js';
import { type AnyContext, type NodeIn, resolveHost } from '../rpc/host.js';
import { createFilterEngineNode } from './engine-node.js';

/** Options of {@link createFilterNode}. */
export interface FilterNodeOptions extends NodeOptions, TapOptions {}

/** A FIR filter or convolver in the graph. */
export type FilterNode = BinfoldNode & {
  /**
   * Crossfades to new taps of any length, and resolves once they, or later ones, are heard; in a context
   * that is not running, once they are ready. `plan` changes, but `latency` never does.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): Promise<void>;
  /** Fades the tail out within some 10 ms, and forgets past input. Input from then on is filtered in full. */
  reset(): Promise<void>;
};

/**
 * A node that convolves its input with `taps`. By default it adds no delay, and does not normalize.
 * @example
 * const reverb = await createFilterNode(context, { taps: audioBuffer });
 * source.connect(reverb).connect(context.destination);
 */
export async function createFilterNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterNodeOptions,
): Promise<NodeIn<Context, FilterNode>> {
  const host = resolveHost(context, options);
  const { sampleRate } = host.context;
  const { taps, channels, matrix, normalize } = checkOptions(options, '{ taps: [0.5, 0.5] }');
  warnOfUnknown('createFilterNode', options, [...NODE_OPTIONS, 'partitions', ...TAP_OPTIONS], {
    sampleRate: "State the taps' own rate as taps: { channels, sampleRate }",
  });
  const { settings, response } = checkFilterOptions({ taps, channels, matrix, normalize, sampleRate }, 2);
  const node = await createFilterEngineNode<FilterNode>(host, options, settings, response, {
    nodeOptions: { ...inputOptions(settings.inputs), outputChannelCount: [settings.outputs] },
    members: (changer) => ({
      get plan() {
        return changer.plan;
      },
      reset: () => changer.client.request('reset', []),
      async setTaps(next, change = {}) {
        changer.client.check();
        await changer.change(settings, checkTaps(next), change);
      },
    }),
  });
  return node as NodeIn<Context, FilterNode>;
}
