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
  private feedback: AudioNode[] = [];
  private interpretation: ChannelInterpretation = 'speakers';
  private isMono = false;

  constructor(private readonly client: RpcClient<FilterCommands>) {
    const { context, node } = client;
    this.input = Object.assign(context.createGain(), { channelCount: 2, channelCountMode: 'clamped-max' as const });
    this.output = context.createGain();
    this.input.connect(node);
    node.connect(this.output);
  }

  /** A mono input feeds both halves of a wider response, whatever the interpretation. */
  private get upmix(): boolean {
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
    this.renewFeedback();
  }

  setInterpretation(interpretation: ChannelInterpretation): void {
    this.interpretation = interpretation;
    this.client.node.channelInterpretation = this.upmix ? 'speakers' : 'discrete';
    this.sendRules().catch(() => {});
  }

  sendRules(): Promise<void> {
    return this.client.request('setChannelRules', [this.isMono, this.upmix]);
  }

  /** New nodes are mono, so the output is mono again unless the input is stereo. */
  renewFeedback(): void {
    const { context, node } = this.client;
    const old = this.feedback.splice(0);
    for (const each of old) each.disconnect();
    if (old.length > 0) node.disconnect(old[0]);
    if (!this.isMono) return;
    this.feedback = [context.createDelay(), Object.assign(context.createWaveShaper(), { curve: new Float32Array(2) })];
    node.connect(this.feedback[0]).connect(this.feedback[1]).connect(node);
  }

  disconnect(): void {
    for (const node of [this.output, ...this.feedback]) node.disconnect();
    Reflect.apply(Object.getPrototypeOf(this.input).disconnect, this.input, []);
  }
}
