import { kindOf } from '../../shared/checks.js';
import type { RpcClient } from '../rpc/client.js';
import type { FilterCommands } from '../rpc/commands/filter.js';

/**
 * `returnToMono` asks the processor whether the reverb tail is mono. An answer that takes longer than this many seconds
 * may be out of date, and is ignored.
 */
const MAX_ANSWER_AGE = 0.05;

/**
 * The native nodes around a convolver's processor. They reproduce the channel rules of a `ConvolverNode`. With a mono
 * impulse response, the output is normally mono. It is stereo while the input is stereo, and until the reverb tail of
 * that stereo input has ended.
 *
 * An `AudioWorkletNode` can vary its output's channel count only by following its input. So to keep the output stereo
 * after a stereo source has ended, this class adds stereo silence to the processor's input. The silence comes from a
 * feedback loop, which remembers the channel count: once stereo has entered the loop, it stays stereo.
 *
 *     input ──┬───────────────────────────────────────┬──► processor ──► output
 *             └─┬─► delay ──► constant ─┬─► silence ──┘
 *               └───────────────────────┘
 */
export class ConvolverGraph {
  readonly input: GainNode;
  readonly output: GainNode;
  /**
   * The `delay` and `constant` nodes of the feedback loop. Once the input has been stereo, the loop stays stereo, and
   * so does `silence`. That keeps the tail stereo after its source has ended.
   */
  private loop: AudioNode[] = [];
  private silence: AudioNode | undefined;
  private interpretation: ChannelInterpretation = 'speakers';
  /** Whether the impulse response has one channel. */
  private isMono = false;

  constructor(private readonly client: RpcClient<FilterCommands>) {
    const { context, node } = client;
    this.input = Object.assign(context.createGain(), { channelCount: 2, channelCountMode: 'clamped-max' as const });
    this.output = context.createGain();
    this.input.connect(node);
    node.connect(this.output);
    if (this.isNative) this.renewLoop();
  }

  /**
   * Whether the worklet node is a native `AudioWorkletNode`, and not a wrapper from standardized-audio-context. That
   * library does not let a worklet's channel count vary, so with it the output is always stereo.
   */
  private get isNative(): boolean {
    return kindOf(this.client.node) === 'AudioWorkletNode';
  }

  /**
   * Whether a mono input feeds both channels of the filter. With a 2- or 4-channel impulse response it always does,
   * whatever `channelInterpretation` says.
   */
  private get upmix(): boolean {
    return !this.isMono || this.interpretation === 'speakers';
  }

  /**
   * Sets whether the impulse response is mono. If it is, the output has as many channels as the input. Otherwise the
   * output has two channels.
   */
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

  /**
   * Lets the output become mono again, if the processor says that no stereo tail is sounding. A late answer is ignored,
   * because a stereo tail may have started in the meantime.
   */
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

  /**
   * Replaces the feedback loop with new nodes, which start as mono. The loop carries a constant 1, because Firefox
   * would stop a loop that carries silence.
   */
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

  /**
   * Disconnects `input` from the nodes that it feeds. `input` is also the convolver that the user holds, so its own
   * `disconnect` is overridden to act on `output`. This calls the original method from the prototype.
   */
  private disconnectInput(...destination: AudioNode[]): void {
    Reflect.apply(Object.getPrototypeOf(this.input).disconnect, this.input, destination);
  }
}
