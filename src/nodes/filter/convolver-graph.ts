import { kindOf } from '../../shared/checks.js';
import type { RpcClient } from '../rpc/client.js';
import type { FilterCommands } from '../rpc/protocol.js';

/**
 * The nodes around a convolver's processor, which give it the channel rules of a `ConvolverNode`. A worklet's output
 * has either a fixed number of channels or that of its input, so its input is what is steered.
 *
 *     input ──► processor ──► output
 *                ▲     │
 *                └─────┘ silence, delayed
 */
export class ConvolverGraph {
  readonly input: GainNode;
  readonly output: GainNode;
  /** A stereo tail must outlast its source. Silence fed back keeps the input stereo. Firefox would drop it if it came before the delay. */
  private readonly feedback: DelayNode;
  private readonly silencer: WaveShaperNode;
  private interpretation: ChannelInterpretation = 'speakers';
  private isMono = false;

  constructor(private readonly client: RpcClient<FilterCommands>) {
    const { context, node } = client;
    this.input = Object.assign(context.createGain(), { channelCount: 2, channelCountMode: 'clamped-max' as const });
    this.output = context.createGain();
    this.feedback = context.createDelay();
    this.silencer = Object.assign(context.createWaveShaper(), { curve: new Float32Array(2) });
    this.input.connect(node);
    node.connect(this.output);
  }

  /** A mono input feeds both halves of a wider response, whatever the interpretation. */
  get upmix(): boolean {
    return !this.isMono || this.interpretation === 'speakers';
  }

  /** With a mono response, the output's channels follow the input's. With any other, there are two. */
  setMono(isMono: boolean): void {
    const { node } = this.client;
    // standardized-audio-context fixes a worklet's channels, and its output stays stereo.
    if (isMono === this.isMono || kindOf(node) !== 'AudioWorkletNode') return;
    this.isMono = isMono;
    node.channelCountMode = isMono ? 'clamped-max' : 'explicit';
    this.setInterpretation(this.interpretation);
    if (isMono) node.connect(this.feedback).connect(this.silencer).connect(node);
    else this.cutFeedback();
  }

  setInterpretation(interpretation: ChannelInterpretation): void {
    this.interpretation = interpretation;
    const { upmix } = this;
    this.client.node.channelInterpretation = upmix ? 'speakers' : 'discrete';
    if (!this.client.error) this.client.notify('setUpmix', [upmix]);
  }

  disconnect(): void {
    for (const node of [this.output, this.silencer, this.feedback]) node.disconnect();
    Reflect.apply(Object.getPrototypeOf(this.input).disconnect, this.input, []);
  }

  private cutFeedback(): void {
    for (const node of [this.feedback, this.silencer]) node.disconnect();
    this.client.node.disconnect(this.feedback);
  }
}
