import { createFilterNode } from 'binfold';
import { captureSpectrum } from '../../audio/capture-spectrum.js';
import { isSame } from '../../helpers.js';
import { type Levels, responseLevels } from '../../plots/levels.js';
import type { Graph, Ports } from '../view.js';
import type { FilterDesign } from './design.js';

/** The time constant with which the mix follows its slider, in seconds. */
const MIX_GLIDE = 0.02;

/** Returns the options that a node cannot change once it exists. */
function fixedOptions({ options: { matrix, normalize, latencyBudget, mix } }: FilterDesign): unknown {
  return [matrix, normalize, latencyBudget, mix !== undefined];
}

/** Returns the impulse response of the whole node, including the dry signal. */
function mixedResponse({ response, options: { mix = 1 } }: FilterDesign): Float32Array {
  return response.map((tap, frame) => mix * tap + (frame === 0 ? 1 - mix : 0));
}

/** Runs a filter node. New taps are crossfaded on the same node, so that dragging an edge makes no click. */
export async function openFilter(initial: FilterDesign, ports: Ports): Promise<Graph<FilterDesign>> {
  const { context, input, output, signal } = ports;
  const filter = await createFilterNode(context, { ...initial.options, signal });
  const spectrum = await captureSpectrum(filter, ports);
  input.connect(filter).connect(output);

  let design = initial;
  /** The gain of `design` at the plot's frequencies. It is computed when it is first drawn. */
  let levels: Levels | undefined;
  return {
    async update(next) {
      if (!isSame(fixedOptions(next), fixedOptions(design))) return false;
      const { taps, mix } = next.options;
      if (taps !== design.options.taps) await filter.setTaps(taps);
      if (mix !== undefined) filter.mix?.setTargetAtTime(mix, context.currentTime, MIX_GLIDE);
      design = next;
      levels = undefined;
      return true;
    },
    read: (frequencies) => spectrum.read(frequencies),
    overlay(frequencies) {
      levels ??= responseLevels(mixedResponse(design), context.sampleRate, frequencies);
      return { levels, onInput: true };
    },
  };
}
