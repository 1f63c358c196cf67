import { createFilterNode } from 'binfold';
import { captureSpectrum } from '../../audio/capture-spectrum.js';
import { toSeconds } from '../../settings/budget.js';
import type { Graph, Ports } from '../view.js';
import { HEADROOM, type MeasureDesign } from './design.js';
import { simulate } from './settings.js';

/** Plays the source through the correction, and then through the simulated loudspeaker if one is chosen. */
export async function openCorrection(design: MeasureDesign, ports: Ports): Promise<Graph<MeasureDesign>> {
  const { context, input, output, signal } = ports;
  const { speaker, budget } = design.settings;
  let { taps } = design;
  const filter = await createFilterNode(context, { taps, channels: 1, latencyBudget: toSeconds(budget), signal });
  const room = simulate(speaker, context.sampleRate);
  const last = room ? filter.connect(await createFilterNode(context, { taps: room, channels: 1, signal })) : filter;
  const spectrum = await captureSpectrum(last, ports);
  input.connect(filter);
  last.connect(new GainNode(context, { gain: HEADROOM })).connect(output);
  return {
    async update(next) {
      if (next.settings.speaker !== speaker || next.settings.budget !== budget) return false;
      if (next.taps !== taps) await filter.setTaps(next.taps);
      taps = next.taps;
      return true;
    },
    read: (frequencies) => spectrum.read(frequencies),
  };
}
