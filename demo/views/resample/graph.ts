import { createCaptureNode, createPlayerNode } from 'binfold';
import { isSame } from '../../helpers.js';
import { LiveSpectrum } from '../../plots/levels.js';
import type { Graph, Ports } from '../view.js';
import type { ResampleDesign } from './design.js';

/** Resamples as hand-written code often does: it picks the nearest earlier frame, with no filter against aliasing. */
function createNaiveResampler(step: number): (samples: Float32Array) => Float32Array {
  let position = 0;
  return (samples) => {
    const length = Math.max(0, Math.ceil((samples.length - position) / step));
    const picked = Float32Array.from({ length }, (_, frame) => samples[Math.floor(position + frame * step)] ?? 0);
    position += length * step - samples.length;
    return picked;
  };
}

/** Runs a capture node, and unfiltered resampling beside it for comparison. */
export async function openResampler(design: ResampleDesign, ports: Ports): Promise<Graph<ResampleDesign>> {
  const { context, input, output, signal } = ports;
  const { rate: sampleRate, listen } = design.settings;
  let { compare } = design.settings;

  const spectrum = new LiveSpectrum(sampleRate, signal);
  const capture = await createCaptureNode(context, { ...design.options, signal });
  capture.onchunk = ({ data }) => {
    spectrum.push(data);
    ports.onOutput();
  };
  input.connect(capture);
  if (design.options.monitor) capture.connect(output);

  // The naive samples are computed on the main thread, so they need a player to be heard. A preview is never heard.
  const decimate = createNaiveResampler(context.sampleRate / sampleRate);
  const naiveSpectrum = new LiveSpectrum(sampleRate, signal);
  const player =
    listen === 'naive' && context instanceof AudioContext
      ? await createPlayerNode(context, { sampleRate, prebuffer: 0.12, live: true, signal })
      : undefined;
  player?.connect(output);

  return {
    async update(next) {
      if (!isSame(next.options, design.options) || next.settings.listen !== listen) return false;
      compare = next.settings.compare;
      return true;
    },
    read: (frequencies) => spectrum.read(frequencies),
    overlay: (frequencies) => (compare ? { levels: naiveSpectrum.read(frequencies) } : undefined),
    onInput(samples) {
      const picked = decimate(samples);
      naiveSpectrum.push(picked);
      player?.write(picked);
    },
  };
}
