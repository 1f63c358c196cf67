/** The `mix` option of the filter node and the convolver node. */

import type { FilterSettings } from '../../prepare/filter.js';
import { checkNumber, refuse } from '../../shared/checks.js';

/** The member of a node that was created with the `mix` option. */
export interface MixControl {
  /**
   * The fraction of the output that is filtered, from 0 to 1, as an a-rate `AudioParam`. The rest is the input, delayed
   * by the node's `latency`. A node has this member only if it was created with the `mix` option.
   */
  readonly mix: AudioParam;
}

export interface MixOptions {
  /**
   * The initial value of the node's `mix` parameter, from 0 (only the input) to 1 (only the filtered signal). Without
   * this option, the node has no such parameter, and outputs only the filtered signal.
   */
  mix?: number;
}

/** Validates the `mix` option for a filter with these channels. Returns undefined if the option is absent. */
export function checkMix({ mix }: MixOptions, { inputs, outputs }: FilterSettings): number | undefined {
  if (mix === undefined || mix === null) return undefined;
  checkNumber('mix', mix, 0, 1);
  if (inputs !== outputs && Math.max(inputs, outputs) > 2)
    refuse(
      'mix',
      mix,
      `left out for a matrix of ${inputs} by ${outputs} channels, since no rule says which outputs the unfiltered input belongs in. Route the input through your own GainNodes`,
    );
  return mix;
}

/** Gives `node` the `mix` parameter of `worklet`. Like the parameter of a native node, the property is read-only. */
export function exposeMix(node: AudioNode, worklet: AudioWorkletNode): void {
  Object.defineProperty(node, 'mix', { value: worklet.parameters.get('mix'), enumerable: true });
}
