import { checkFilterOptions, TAP_OPTIONS, type TapOptions } from '../../prepare/filter.js';
import type { SetTapsOptions } from '../../prepare/tap-change.js';
import { checkTaps, type Taps } from '../../prepare/taps.js';
import { checkOptions } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { NODE_OPTIONS, type NodeOptions } from '../create-node.js';
import { type BinfoldNode, inputOptions } from '../node.js';
import { type AnyContext, type NodeIn, resolveHost } from '../rpc/host.js';
import { createFilterEngineNode } from './engine-node.js';
import { checkMix, exposeMix } from './mix.js';

/** Options of {@link createFilterNode}. */
export interface FilterNodeOptions extends NodeOptions, TapOptions {
  /**
   * The initial value of the node's `mix` parameter, from 0 (only the input) to 1 (only the filtered signal). Without
   * this option, the node has no such parameter.
   */
  mix?: number;
}

/** An `AudioWorkletNode` that runs an FIR filter. */
export type FilterNode = BinfoldNode & {
  /**
   * The fraction of the output that is filtered, from 0 to 1, as an a-rate `AudioParam`. The rest is the input, delayed
   * by the node's `latency`. A node has this member only if it was created with the `mix` option.
   */
  readonly mix?: AudioParam;
  /**
   * Crossfades to new taps, which may have any length. `plan` may change, but `latency` never does.
   *
   * @param taps - The new taps. The number of impulse responses must suit the node's `channels` or `matrix`.
   * @param options - The duration of the crossfade.
   * @returns A promise that resolves when these taps, or taps from a later call, have faded in. If the context is not
   *   running, it resolves as soon as the taps are prepared.
   * @throws The promise rejects with a `BinfoldError` if the taps are invalid or the node is disposed. After invalid
   *   taps, the old taps keep playing.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): Promise<void>;
  /**
   * Fades out the tail in about 10 ms, and discards all past input. The fade does not affect input that arrives after
   * the reset.
   * @returns A promise that resolves when the processor has started the fade. It rejects if the node is disposed.
   */
  reset(): Promise<void>;
};

/**
 * Creates a node that convolves its input with `taps`, with a dry/wet control. `node.mix` is an `AudioParam` that sets
 * the filtered signal's fraction of the output.
 *
 * @param context - The `AudioContext` or `OfflineAudioContext` to create the node in.
 * @param options - The taps, how they connect input channels to output channels, and the initial `mix`.
 * @returns A promise of the node. Call `dispose()` when the node is no longer needed.
 * @throws The promise rejects with a `BinfoldError` if an option or the taps are invalid, if the context is closed, or
 *   if the worklet cannot be loaded.
 * @example
 * ```ts
 * const reverb = await createFilterNode(context, { taps: audioBuffer, normalize: true, mix: 0.3 });
 * source.connect(reverb).connect(context.destination);
 * reverb.mix.setTargetAtTime(0.5, context.currentTime, 0.02);
 * ```
 */
export function createFilterNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterNodeOptions & { mix: number },
): Promise<NodeIn<Context, FilterNode & { readonly mix: AudioParam }>>;
/**
 * Creates a node that convolves its input with `taps`. By default the node adds no delay of its own, and does not
 * normalize the taps.
 *
 * @param context - The `AudioContext` or `OfflineAudioContext` to create the node in.
 * @param options - The taps, and how they connect input channels to output channels.
 * @returns A promise of the node. Call `dispose()` when the node is no longer needed.
 * @throws The promise rejects with a `BinfoldError` if an option or the taps are invalid, if the context is closed, or
 *   if the worklet cannot be loaded.
 * @example
 * ```ts
 * const reverb = await createFilterNode(context, { taps: audioBuffer });
 * source.connect(reverb).connect(context.destination);
 * ```
 */
export function createFilterNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterNodeOptions,
): Promise<NodeIn<Context, FilterNode>>;
export async function createFilterNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: FilterNodeOptions,
): Promise<NodeIn<Context, FilterNode>> {
  const host = resolveHost(context, options);
  const { sampleRate } = host.context;
  const { taps, channels, matrix, normalize } = checkOptions(options, '{ taps: [0.5, 0.5] }');
  warnOfUnknown('createFilterNode', options, [...NODE_OPTIONS, 'partitions', 'mix', ...TAP_OPTIONS], {
    sampleRate: "State the taps' own rate as taps: { channels, sampleRate }",
  });
  const { settings, response } = checkFilterOptions({ taps, channels, matrix, normalize, sampleRate }, 2);
  const mix = checkMix(options.mix, settings);
  const node = await createFilterEngineNode<FilterNode>(host, options, settings, response, {
    nodeOptions: { ...inputOptions(settings.inputs), outputChannelCount: [settings.outputs] },
    mix,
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
  if (mix !== undefined) exposeMix(node, node);
  return node as NodeIn<Context, FilterNode>;
}
