import { createFilterBankNode } from 'binfold';
import { LiveSpectrum, silence } from '../../plots/levels.js';
import { toSeconds } from '../../settings/budget.js';
import type { Graph, Ports } from '../view.js';
import type { BankDesign } from './design.js';

/** A band as the node has it. */
interface RunningBand {
  readonly name: string;
  readonly spectrum: LiveSpectrum;
  /** Aborting it frees the spectrum's memory. */
  readonly controller: AbortController;
  frequency: number;
  bandwidth: number;
}

/** Runs a filter bank node. Bands are added, moved, resized and removed in place, so that the others play on. */
export async function openBank(design: BankDesign, ports: Ports): Promise<Graph<BankDesign>> {
  const { context, input, output, signal } = ports;
  const { budget, bandwidth, listen } = design.settings;
  const bank = await createFilterBankNode(context, {
    bands: [...design.bands.values()],
    latencyBudget: toSeconds(budget),
    signal,
  });

  /** The bands by their index in the node. A removed band leaves a gap, so an index is not a position in the list. */
  const running = new Map<number, RunningBand>();
  const track = (index: number, name: string, band: { frequency: number; bandwidth: number }): void => {
    const controller = new AbortController();
    signal.addEventListener('abort', () => controller.abort(), { signal: controller.signal });
    const spectrum = new LiveSpectrum(context.sampleRate / design.decimation, controller.signal, 'complex');
    running.set(index, { name, spectrum, controller, frequency: band.frequency, bandwidth: band.bandwidth });
  };
  for (const [index, [name, band]] of [...design.bands].entries()) {
    track(index, name, band);
    if (name === listen) bank.connect(output, index);
  }
  bank.onchunk = ({ band, data }) => {
    running.get(band)?.spectrum.push(data);
    // Every band has a chunk for the same 20 ms, so only one of them advances the plots.
    if (band === Math.max(...running.keys())) ports.onOutput();
  };
  input.connect(bank);

  return {
    async update({ settings, bands }) {
      if (settings.budget !== budget || settings.bandwidth !== bandwidth || settings.listen !== listen) return false;
      const names = [...running.values()].map(({ name }) => name);
      for (const [name, band] of bands) if (!names.includes(name)) track(await bank.addBand(band), name, band);
      for (const [index, band] of running) {
        const wanted = bands.get(band.name);
        if (!wanted) {
          await bank.removeBand(index);
          running.delete(index);
          band.controller.abort();
          continue;
        }
        if (wanted.frequency !== band.frequency) await bank.retune(index, wanted.frequency);
        band.frequency = wanted.frequency;
        if (wanted.bandwidth !== band.bandwidth) await bank.setBandwidth(index, wanted.bandwidth);
        band.bandwidth = wanted.bandwidth;
      }
      return true;
    },
    read(frequencies) {
      const levels = silence(frequencies);
      for (const { spectrum, frequency } of running.values()) spectrum.read(frequencies, levels, frequency);
      return levels;
    },
  };
}
