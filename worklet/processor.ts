import type { Channels } from '../src/model/channels.js';
import type { Call, ProcessorCommands, Report, Timing } from '../src/nodes/rpc/protocol.js';
import { BinfoldError } from '../src/shared/errors.js';
import type { Steps } from '../src/shared/steps.js';

const Base = typeof AudioWorkletProcessor === 'function' ? AudioWorkletProcessor : (Object as never);

const NO_SAMPLES = new Float32Array(0);

/** Steps that are asked for at a time. More save round trips, but may run back to back. */
const STEPS_AT_ONCE = 4;

/** Once an offline context has rendered, nothing can change its sound. Only these calls still run, and the rest resolve. */
const CALLS_AFTER_END = ['flush', 'clear', 'measure'];

/** Where the browser picks the quantum only when the context starts, it is known here alone. */
function scopeQuantum(): number {
  return (globalThis as { renderQuantumSize?: number }).renderQuantumSize ?? 128;
}

/** Chromium takes several times as long to look the global up as to run its getter. */
const getCurrentFrame = Object.getOwnPropertyDescriptor(globalThis, 'currentFrame')?.get;

/** node-web-audio-api counts in a BigInt. */
export function quantumStart(): number {
  return Number(getCurrentFrame ? getCurrentFrame.call(globalThis) : currentFrame);
}

/** Browsers hand over silent outputs, but node-web-audio-api leaves the last quantum in them. */
function clear(outputs: readonly Channels[]): void {
  for (let output = 0; output < outputs.length; output++) {
    for (let channel = 0; channel < outputs[output].length; channel++) outputs[output][channel].fill(0);
  }
}

function isSteps(value: unknown): value is Steps<unknown> {
  return typeof (value as Partial<Steps<unknown>> | undefined)?.next === 'function';
}

/**
 * Runs its controller's calls in order, and turns any exception into a report, so that the audio thread never throws.
 * A long call is a generator. It takes a step in each quantum and each message, and asks for more messages.
 */
export abstract class Processor extends Base implements ProcessorCommands {
  /** The most frames that `render` is given. */
  protected readonly maxFramesPerCall: number;
  protected readonly timing: Timing;
  /** Whether an offline context has rendered, and the engines are gone. */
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

  /** Frees every engine, and keeps no way to one: a browser may never collect the processor. */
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
        throw new Error(`its context hides a quantum of ${length} frames; leave out renderSizeHint`);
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

  /** Takes one step of the oldest call. An offline context has no deadline, and takes them all. */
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
      outcome = { type: 'refusal', id, code: error.code, message: error.message };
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
