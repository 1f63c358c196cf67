import { convolve, createCaptureNode, createFilterNode, type FilterNode, type Plan, planFilter } from 'binfold';
import { encodeWav } from 'binfold/io';
import { designCorrection, frequencyResponse, type Measurement, measureResponse } from 'binfold/measure';
import { closeMicrophone, openMicrophone } from '../microphone.js';
import { downloadWav, element } from '../page.js';
import { LiveSpectrum } from '../plots/levels.js';
import { MeasurementPlots } from '../plots/measurement.js';
import { createRoom } from '../room.js';
import type { Graph, Host, View } from './view.js';

const LOWEST = 40;
/** Room for the correction's boost. It holds without the correction too, so that the two are equally loud. */
const HEADROOM = 0.5;
const HINTS: Record<string, string> = {
  simulated: 'The sweep is silent here. Tick Listen to hear the source in this room.',
  real: 'The sweep plays on your loudspeakers. Start with the volume low, and keep quiet for five seconds.',
};

export class MeasureView implements View {
  readonly logarithmic = true;
  budget = 0;
  private readonly room = element<HTMLSelectElement>('#room');
  private readonly highest = element<HTMLSelectElement>('#correct-to');
  private readonly listen = element<HTMLInputElement>('#listen-measure');
  private readonly corrected = element<HTMLInputElement>('#corrected');
  private readonly button = element<HTMLButtonElement>('#sweep');
  private readonly download = element<HTMLButtonElement>('#download-taps');
  private readonly progress = element<HTMLProgressElement>('#progress');
  private plots: MeasurementPlots | undefined;
  private measuring: AbortController | undefined;
  private last: { measurement: Measurement; isSimulated: boolean } | undefined;
  private correction: Float64Array = Float64Array.of(1);
  private running: { filter: FilterNode; volume: GainNode } | undefined;

  constructor(private readonly host: Host) {
    this.button.onclick = () => (this.measuring ? this.leave() : this.measure());
    this.room.onchange = () => this.showRoom();
    this.highest.onchange = () => this.correct();
    this.listen.onchange = () => this.setVolume();
    this.corrected.onchange = () => this.running?.filter.setTaps(this.taps).then(() => host.describe(), host.report);
    this.download.onclick = () =>
      downloadWav(encodeWav(this.correction, host.sampleRate), `correction-${host.sampleRate}.wav`);
    this.showRoom();
  }

  private get taps(): Float64Array {
    return this.corrected.checked ? this.correction : Float64Array.of(1);
  }

  private get band(): [number, number] {
    return [LOWEST, Math.min(Number(this.highest.value), 0.45 * this.host.sampleRate)];
  }

  plan(latencyBudget: number): Plan {
    return planFilter({ taps: this.taps, sampleRate: this.host.sampleRate, latencyBudget });
  }

  code(latencyBudget: number): string {
    return `import { createFilterNode } from 'binfold';
import { designCorrection, measureResponse } from 'binfold/measure';

const input = await navigator.mediaDevices.getUserMedia({
  audio: {
    echoCancellation: false,
    noiseSuppression: false,
    autoGainControl: false,
  },
});
const response = await measureResponse(context, { input });
const filter = await createFilterNode(context, {
  taps: designCorrection({ response, band: [${this.band.join(', ')}] }),
  normalize: 'peak',
  latencyBudget: ${latencyBudget},
});
source.connect(filter).connect(context.destination);`;
  }

  async open(input: AudioNode, latencyBudget: number, onOutput: () => void): Promise<Graph> {
    const { context } = input;
    const { sampleRate } = context;
    this.plots ??= new MeasurementPlots(sampleRate);
    const isSimulated = this.last?.isSimulated ?? this.room.value === 'simulated';
    const filter = await createFilterNode(context, { taps: this.taps, channels: 1, latencyBudget });
    const room = await createFilterNode(context, { taps: isSimulated ? createRoom(sampleRate) : [1], channels: 1 });
    const capture = await createCaptureNode(context, { sampleRate });
    const volume = new GainNode(context, { gain: 0 });
    const analyzer = new LiveSpectrum(sampleRate);
    this.running = { filter, volume };
    this.setVolume();
    capture.onchunk = ({ data }) => {
      analyzer.push(data);
      onOutput();
    };
    input.connect(filter).connect(room).connect(volume).connect(context.destination);
    room.connect(capture);
    return {
      node: filter,
      description: isSimulated ? 'the source, in the simulated room' : 'the source, on its way to the loudspeakers',
      measure: (frequencies) => analyzer.read(frequencies),
      close() {
        input.disconnect(filter);
        volume.disconnect();
        for (const node of [filter, room, capture]) node.dispose();
      },
    };
  }

  leave(): void {
    this.measuring?.abort();
  }

  private showRoom(): void {
    element('#room-hint').textContent = HINTS[this.room.value];
  }

  /** The source would be noise in the measurement. */
  private setVolume(): void {
    const { gain, context } = this.running?.volume ?? {};
    gain?.setTargetAtTime(this.listen.checked && !this.measuring ? HEADROOM : 0, context?.currentTime ?? 0, 0.01);
  }

  private setMeasuring(measuring: AbortController | undefined): void {
    this.measuring = measuring;
    this.button.textContent = measuring ? 'Stop' : 'Play the sweep';
    this.room.disabled = Boolean(measuring);
    this.progress.value = 0;
    this.setVolume();
  }

  private async measure(): Promise<void> {
    const { context, sampleRate, report } = this.host;
    const controller = new AbortController();
    const { signal } = controller;
    const options = { signal, channels: 1, onprogress: (value: number) => Object.assign(this.progress, { value }) };
    const isSimulated = this.room.value === 'simulated';
    this.setMeasuring(controller);
    report('');
    void context.resume();
    let loop: FilterNode | MediaStream | undefined;
    try {
      loop = await (isSimulated
        ? createFilterNode(context, { taps: createRoom(sampleRate), channels: 1 })
        : openMicrophone());
      const output = loop instanceof MediaStream ? context.destination : loop;
      this.last = { measurement: await measureResponse(context, { input: loop, output, ...options }), isSimulated };
      this.correct();
    } catch (error) {
      if (!signal.aborted) report(error);
    } finally {
      if (loop instanceof MediaStream) closeMicrophone(loop);
      else loop?.dispose();
      this.setMeasuring(undefined);
    }
  }

  private correct(): void {
    this.host.describe();
    if (!this.last) return;
    const { measurement } = this.last;
    const { channels, sampleRate, latency, snrDb } = measurement;
    this.correction = designCorrection({ response: measurement, band: this.band });
    const [before, after] = [channels, convolve(channels, this.correction)].map((taps) =>
      frequencyResponse(taps, { sampleRate, smoothing: 1 / 6 }),
    );
    this.plots?.draw(measurement, before, after);
    element('#reading').textContent =
      `latency ${(1000 * latency).toFixed(1)} ms, ${Math.round(snrDb)} dB above the noise`;
    this.corrected.disabled = this.download.disabled = false;
    this.host.rebuild();
  }
}
