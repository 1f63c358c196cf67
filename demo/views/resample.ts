import { createCaptureNode, createPlayerNode, type Phase, type Plan, planResampler } from 'binfold';
import { encodeWav } from 'binfold/io';
import { downloadWav, element, hertz } from '../page.js';
import { LiveSpectrum } from '../plots/levels.js';
import type { Graph, Host, View } from './view.js';

/** A minute of chunks. */
const MAX_CHUNKS = 3000;

/** Resampling as it is often written: take the nearest frame, with no filter. */
function naiveResampler(step: number): (samples: Float32Array) => Float32Array {
  let position = 0;
  return (samples) => {
    const picked = new Float32Array(Math.max(0, Math.ceil((samples.length - position) / step))).map(
      (_, frame) => samples[Math.floor(position + frame * step)] ?? 0,
    );
    position += picked.length * step - samples.length;
    return picked;
  };
}

export class ResampleView implements View {
  budget = 10;
  private readonly listen = element<HTMLSelectElement>('#listen-resample');
  private readonly compare = element<HTMLInputElement>('#naive');
  private recording = { sampleRate: 1, chunks: [] as Float32Array[] };

  constructor(private readonly host: Host) {
    for (const id of ['#rate', '#quality', '#phase']) element(id).onchange = () => host.rebuild();
    element('#download').onclick = () => this.download();
  }

  private get settings(): { sampleRate: number; quality: 'speech' | 'high' | 'best'; phase: Phase } {
    const read = <Value>(id: string): Value => element<HTMLSelectElement>(id).value as Value;
    return { sampleRate: Number(read('#rate')), quality: read('#quality'), phase: read('#phase') };
  }

  plan(latencyBudget: number): Plan {
    const { sampleRate, ...rest } = this.settings;
    return planResampler({ inputRate: this.host.sampleRate, outputRate: sampleRate, ...rest, latencyBudget });
  }

  code(latencyBudget: number): string {
    const { sampleRate, quality, phase } = this.settings;
    return `import { createCaptureNode } from 'binfold';

const capture = await createCaptureNode(context, {
  sampleRate: ${sampleRate},
  quality: '${quality}',
  phase: '${phase}',
  latencyBudget: ${latencyBudget},
});
capture.onchunk = ({ data }) => socket.send(data);
source.connect(capture);`;
  }

  async open(input: AudioNode, latencyBudget: number, onOutput: () => void): Promise<Graph> {
    const { context } = input;
    const { listen, compare, settings } = this;
    const { sampleRate } = settings;
    const capture = await createCaptureNode(context, { ...settings, latencyBudget });
    const player = await createPlayerNode(context, { sampleRate, prebuffer: 0.12, live: true });
    const [clean, naive] = [new LiveSpectrum(sampleRate), new LiveSpectrum(sampleRate)];
    const decimate = naiveResampler(context.sampleRate / sampleRate);
    const chunks: Float32Array[] = [];
    this.recording = { sampleRate, chunks };
    capture.onchunk = ({ data }) => {
      if (chunks.push(data) > MAX_CHUNKS) chunks.shift();
      if (listen.value === 'binfold') player.write(data);
      clean.push(data);
      onOutput();
    };
    listen.onchange = () => player.clear();
    input.connect(capture);
    player.connect(context.destination);
    return {
      node: capture,
      description: `from the chunks at ${hertz(sampleRate)}`,
      measure: (frequencies) => clean.read(frequencies),
      overlay: (frequencies) =>
        compare.checked ? { name: 'naive decimation', levels: naive.read(frequencies) } : undefined,
      hear(samples) {
        const picked = decimate(samples);
        if (listen.value === 'naive') player.write(picked);
        naive.push(picked);
      },
      close() {
        input.disconnect(capture);
        capture.dispose();
        player.dispose();
      },
    };
  }

  private download(): void {
    const { sampleRate, chunks } = this.recording;
    const samples = new Float32Array(chunks.length * (chunks[0]?.length ?? 0));
    for (const [index, chunk] of chunks.entries()) samples.set(chunk, index * chunk.length);
    downloadWav(encodeWav(samples, sampleRate), `binfold-${sampleRate}.wav`);
  }
}
