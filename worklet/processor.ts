import type { Channels } from '../src/model/channels.js';
import type { ProcessorCommands } from '../src/nodes/rpc/commands/engine.js';
import type { Call, Report, Timing } from '../src/nodes/rpc/protocol.js';
import { BinfoldError } from '../src/shared/errors.js';
import type { Steps } from '../src/shared/steps.js';

/** Falling back to `Object` lets this file be imported outside a worklet, such as on a server. */
const Base = typeof AudioWorkletProcessor === 'function' ? AudioWorkletProcessor : (Object as never);

const NO_SAMPLES = new Float32Array(0);

/**
 * The number of `step` messages to request from the main thread at a time. Each message advances a long command by one
 * step. A larger number needs fewer round trips, but the steps may then run back to back and delay rendering.
 */
const STEPS_AT_ONCE = 4;

/**
 * The commands that still run after an offline render has ended. Other commands can no longer affect the sound, so they
 * resolve without running.
 */
const CALLS_AFTER_END = ['flush', 'clear', 'measure'];

/** Returns the render quantum size. If the browser chooses it when the context starts, only the worklet knows it. */
function scopeQuantum(): number {
  return (globalThis as { renderQuantumSize?: number }).renderQuantumSize ?? 128;
}

/** In Chromium, calling this getter directly is several times faster than reading the global `currentFrame`. */
const getCurrentFrame = Object.getOwnPropertyDescriptor(globalThis, 'currentFrame')?.get;

/** Returns the context's frame number at the start of this quantum. node-web-audio-api gives it as a BigInt. */
export function quantumStart(): number {
  return Number(getCurrentFrame ? getCurrentFrame.call(globalThis) : currentFrame);
}

/** Zeroes the outputs. Browsers do that themselves, but node-web-audio-api leaves the previous quantum in them. */
function clear(outputs: readonly Channels[]): void {
  for (let output = 0; output < outputs.length; output++) {
    for (let channel = 0; channel < outputs[output].length; channel++) outputs[output][channel].fill(0);
  }
}

function isSteps(value: unknown): value is Steps<unknown> {
  return typeof (value as Partial<Steps<unknown>> | undefined)?.next === 'function';
}

/**
 * Base class of all processors. It runs the commands from the main thread in order. It catches every exception and
 * reports it in a message, so that the audio thread never throws.
 *
 * A long command is a generator. It advances by one step in each render quantum, and by one step whenever a message
 * arrives. A suspended context renders no quanta, so the processor also asks the main thread to send `step` messages
 * until the command has finished.
 */
export abstract class Processor extends Base implements ProcessorCommands {
  /** The largest number of frames in one call of `render`. */
  protected readonly maxFramesPerCall: number;
  protected readonly timing: Timing;
  /** True once an offline render has ended and the engines have been released. */
  protected hasEnded = false;
  private alive = true;
  private readonly calls: Call[] = [];
  private steps: Steps<unknown> | undefined;
  private stepsAskedFor = 0;

  constructor({ processorOptions }: { processorOptions: Timing }) {
    super();
    this.timing = processorOptions;
    this.maxFramesPerCall = processorOptions.quantum || 128;
    this.port.onmessage = ({ data }: MessageEvent<Call>) => this.receive(data);
  }

  protected abstract render(
    inputs: readonly Channels[],
    outputs: readonly Channels[],
    start: number,
    frames: number,
  ): void;

  /**
   * Releases every engine and drops all references to them, because a browser may never garbage-collect the processor.
   */
  protected abstract release(): void;

  endRendering(): void {
    this.hasEnded = true;
    this.release();
  }

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    try {
      clear(outputs);
      if (this.calls.length > 0) this.advance();
      const { maxFramesPerCall } = this;
      const quantum = this.timing.quantum || scopeQuantum();
      const { length } = outputs[0]?.[0] ?? inputs[0]?.[0] ?? NO_SAMPLES;
      if (length > 0 && length !== quantum)
        throw new Error(
          `its context renders a quantum of ${length} frames but does not report that size; leave out renderSizeHint`,
        );
      for (let start = 0; start < quantum && this.alive; start += maxFramesPerCall)
        this.render(inputs, outputs, start, Math.min(maxFramesPerCall, quantum - start));
    } catch (error) {
      this.fail(error);
    }
    return this.alive;
  }

  protected dispose(): void {
    this.alive = false;
    this.calls.length = 0;
    this.steps = undefined;
    this.port.onmessage = null;
    this.port.close();
    this.release();
  }

  protected report(report: Report): void {
    this.port.postMessage(report);
  }

  /**
   * Runs one step of the oldest command. In an offline context, which has no deadline, it runs all commands to
   * completion.
   */
  private advance(): void {
    do this.step();
    while (this.timing.offline && this.calls.length > 0);
    if (this.calls.length === 0 || this.stepsAskedFor > 0) return;
    this.stepsAskedFor = STEPS_AT_ONCE;
    this.report({ type: 'busy', steps: STEPS_AT_ONCE });
  }

  private receive(call: Call): void {
    try {
      if (call.method === 'dispose') this.dispose();
      else if (call.method === 'step') this.stepsAskedFor--;
      else this.calls.push(call);
      if (this.calls.length > 0) this.advance();
    } catch (error) {
      this.fail(error);
    }
  }

  private step(): void {
    const [{ method, inputs, id }] = this.calls;
    let outcome: Report;
    try {
      let value: unknown = this.steps ?? this.call(method, inputs);
      if (isSteps(value)) {
        this.steps = value;
        const step = value.next();
        if (!step.done) return;
        value = step.value;
      }
      outcome = { type: 'result', id: id as number, value };
    } catch (error) {
      if (!(error instanceof BinfoldError) || id === undefined) throw error;
      const { code, message, option, choices } = error;
      outcome = { type: 'refusal', id, code, message, option, choices };
    }
    this.steps = undefined;
    this.calls.shift();
    if (id !== undefined) this.report(outcome);
  }

  private call(method: string, inputs: readonly unknown[]): unknown {
    if (this.hasEnded && !CALLS_AFTER_END.includes(method)) return undefined;
    return Reflect.apply(Reflect.get(this as object, method), this, inputs);
  }

  private fail(error: unknown): void {
    this.report({ type: 'failure', message: String(error) });
    this.dispose();
  }
}
