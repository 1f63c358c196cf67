import { createCaptureNode } from 'binfold';
import { LiveSpectrum } from '../plots/levels.js';
import type { Design, Graph, View } from '../views/view.js';

/** The time constant of the fade when listening starts or stops, in seconds. */
const FADE = 0.01;

/** A view's nodes, with a capture node for the input spectrum before them and a volume control after them. */
export class Circuit {
  readonly inputSpectrum: LiveSpectrum;
  graph!: Graph;
  private readonly volume: GainNode;
  private readonly controller = new AbortController();

  private constructor(
    readonly view: View,
    private readonly source: AudioNode,
  ) {
    this.inputSpectrum = new LiveSpectrum(source.context.sampleRate, this.controller.signal);
    this.volume = new GainNode(source.context, { gain: 0 });
  }

  /** Builds the nodes for `design`. If that fails, nothing is left behind. */
  static async open(
    view: View,
    design: Design,
    [source, destination]: readonly [AudioNode, AudioNode],
    onOutput: (circuit: Circuit) => void,
  ): Promise<Circuit> {
    const circuit = new Circuit(view, source);
    try {
      await circuit.build(design, onOutput);
    } catch (error) {
      circuit.close();
      throw error;
    }
    circuit.volume.connect(destination);
    circuit.setVolume(design);
    return circuit;
  }

  /** Changes the running nodes to match `design`. Resolves to false if new nodes are needed. */
  async update(design: Design): Promise<boolean> {
    const isUpdated = await this.graph.update(design);
    if (isUpdated) this.setVolume(design);
    return isUpdated;
  }

  /** Sets the volume to 0 without a fade. */
  mute(): void {
    this.volume.gain.cancelScheduledValues(0).setValueAtTime(0, this.volume.context.currentTime);
  }

  close(): void {
    this.volume.disconnect();
    this.controller.abort();
  }

  private async build(design: Design, onOutput: (circuit: Circuit) => void): Promise<void> {
    const { source, volume } = this;
    const { context } = source;
    const { signal } = this.controller;
    const input = new GainNode(context);
    const capture = await createCaptureNode(context, { sampleRate: context.sampleRate, signal });
    this.graph = await this.view.open(design, {
      context,
      input,
      output: volume,
      signal,
      // A node may deliver a chunk before the view has finished building the others.
      onOutput: () => this.graph && onOutput(this),
    });
    capture.onchunk = ({ data }) => {
      this.inputSpectrum.push(data);
      this.graph.onInput?.(data);
    };
    source.connect(input).connect(capture);
    signal.addEventListener('abort', () => source.disconnect(input));
  }

  private setVolume({ isHeard }: Design): void {
    this.volume.gain.setTargetAtTime(Number(isHeard), this.volume.context.currentTime, FADE);
  }
}
