import { createCaptureNode } from 'binfold';
import { LiveSpectrum } from '../plots/levels.js';
import type { Ports } from '../views/view.js';

/** Follows the spectrum of a node's first channel, and reports each of its chunks as the view's output. */
export async function captureSpectrum(node: AudioNode, { context, signal, onOutput }: Ports): Promise<LiveSpectrum> {
  const { sampleRate } = context;
  const spectrum = new LiveSpectrum(sampleRate, signal);
  const capture = await createCaptureNode(context, { sampleRate, downmix: 0, signal });
  capture.onchunk = ({ data }) => {
    spectrum.push(data);
    onOutput();
  };
  node.connect(capture);
  return spectrum;
}
