/** The `mix` option of the filter node and the convolver node. */

import type { FilterSettings } from '../../prepare/filter.js';
import { checkNumber, refuse } from '../../shared/checks.js';

/** Validates the `mix` option for a filter with these channels. Returns undefined if the option is absent. */
export function checkMix(mix: number | undefined, { inputs, outputs }: FilterSettings): number | undefined {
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
