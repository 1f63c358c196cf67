import { kindOf } from '../../shared/checks.js';
import type { RpcClient } from '../rpc/client.js';
import type { FilterCommands } from '../rpc/protocol.js';

/** Seconds within which the processor's word that no stereo tail rings is acted on. */
const MAX_ANSWER_AGE = 0.05;

/**
 * The nodes around a convolver's processor, which give it the channel rules of a `ConvolverNode`. A worklet's output
 * has either a fixed number of channels or that of its input, so its input is what is steered.
 *
 *     input ──┬───────────────────────────────────────┬──► processor ──► output
 *             └─┬─► delay ──► constant ─┬─► silence ──┘
 *               └───────────────────────┘
 */
export class ConvolverGraph {
  readonly input: GainNode;
  readonly output: GainNode;
  /** A stereo tail must outlast its source. This loop stays stereo once the input has been, and so does the silence. */
  private loop: AudioNode[] = [];
  private silence: AudioNode | undefined;
  private interpretation: ChannelInterpretation = 'speakers';
  private isMono = false;

  constructor(private readonly client: RpcClient<FilterCommands>) {
    const { context, node } = client;
    this.input = Object.assign(context.createGain(), { channelCount: 2, channelCountMode: 'clamped-max' as const });
    this.output = context.createGain();
    this.input.connect(node);
    node.connect(this.output);
    if (this.isNative) this.renewLoop();
  }

  /** standardized-audio-context fixes a worklet's channels, and its output stays stereo. */
  private get isNative(): boolean {
    return kindOf(this.client.node) === 'AudioWorkletNode';
  }

  /** A mono input feeds both halves of a wider response, whatever the interpretation. */
  private get upmix(): boolean {
    return !this.isMono || this.interpretation === 'speakers';
  }

  /** With a mono response, the output's channels follow the input's. With any other, there are two. */
  setMono(isMono: boolean): void {
    if (isMono === this.isMono || !this.isNative) return;
    this.isMono = isMono;
    this.client.node.channelCountMode = isMono ? 'clamped-max' : 'explicit';
    this.setInterpretation(this.interpretation);
    if (isMono) this.silence?.connect(this.client.node);
    else this.silence?.disconnect();
  }

  setInterpretation(interpretation: ChannelInterpretation): void {
    this.interpretation = interpretation;
    this.client.node.channelInterpretation = this.upmix ? 'speakers' : 'discrete';
    this.client.request('setChannelRules', [this.isMono, this.upmix]).catch(() => {});
  }

  /** Lets the output be mono again, unless a stereo tail rings. On a busy page, one may have begun since the answer. */
  async returnToMono(): Promise<void> {
    const { client } = this;
    const asked = client.context.currentTime;
    const isTailMono = await client.request('isTailMono', []);
    if (isTailMono && !client.error && client.context.currentTime - asked <= MAX_ANSWER_AGE) this.renewLoop();
  }

  disconnect(): void {
    for (const node of [this.output, this.silence, ...this.loop]) node?.disconnect();
    this.disconnectInput();
  }

  /** New nodes are mono. Firefox would end a loop that held silence itself. */
  private renewLoop(): void {
    const { context, node } = this.client;
    const level = (value: number): AudioNode =>
      Object.assign(context.createWaveShaper(), { curve: Float32Array.of(value, value) });
    for (const old of [this.silence, ...this.loop]) old?.disconnect();
    if (this.loop.length > 0) this.disconnectInput(this.loop[0]);
    const [delay, constant] = [context.createDelay(), level(1)];
    this.loop = [delay, constant];
    this.silence = level(0);
    Reflect.apply(Object.getPrototypeOf(this.input).connect, this.input, [delay]);
    delay.connect(constant).connect(delay);
    constant.connect(this.silence);
    if (this.isMono) this.silence.connect(node);
  }

  /** The input node is the user's, and its own `connect` and `disconnect` are the output's. */
  private disconnectInput(...destination: AudioNode[]): void {
    Reflect.apply(Object.getPrototypeOf(this.input).disconnect, this.input, destination);
  }
}
