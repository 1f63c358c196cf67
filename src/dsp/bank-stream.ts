import { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { type AudioInput, AudioReader, refuseAudio } from '../pcm/audio.js';
import { withFallback } from '../planner/options.js';
import type { PreparedBank } from '../prepare/bank.js';
import type { BankLayout } from '../prepare/bank-layout.js';
import { type Band, type BandwidthOptions, type BankSettings, stopbandWidthOf } from '../prepare/bank-options.js';
import { load } from '../prepare/engine.js';
import { BandGroup, type BandSink } from '../runtime/band-group.js';
import { Bank } from '../runtime/bank.js';
import { DRAIN_FRAMES } from '../runtime/drain.js';
import { checkCount, show } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { ArraySink, type BandSamples } from './array-sink.js';
import { DisposableResource } from './disposable.js';

/**
 * A filter bank that runs on the caller's thread. Each band shifts its `frequency` to 0 Hz, filters with its low-pass
 * taps `h`, and keeps every `D`-th frame, where `D` is its decimation. With the input `x`, output frame `m` is
 * `y[m] = Σ h[j] · x[mD − j] · exp(−2πi · frequency · (mD − j) / sampleRate)`.
 *
 * After `dispose()`, the methods that process audio or change the bank throw a `BinfoldError`.
 */
export interface FilterBankStream extends Disposable {
  /** How the bank is computed. `plan.stages[k]` describes the filter of band `k`. */
  readonly plan: Plan;
  /** The delay that the bank adds, in seconds. Equal to `plan.latency`. */
  readonly latency: number;
  /**
   * Processes any number of input frames.
   * @param input - One array of samples, or `[I, Q]` if the bank has `input: 'complex'`.
   * @returns For each band, `[I, Q]` in new arrays, with the frames that are ready.
   * @throws A `BinfoldError` if the input has the wrong type or the wrong number of channels.
   */
  process(input: AudioInput): BandSamples[];
  /**
   * Processes input as `process` does, but writes into arrays that you supply.
   * @param input - One array of samples, or `[I, Q]` if the bank has `input: 'complex'`.
   * @param output - One `[I, Q]` pair for each band. `maxOutputFrames` gives the length that the arrays need.
   * @returns The number of frames written for each band. The next call reuses this array.
   * @throws A `BinfoldError` if the input is invalid, or an output array is missing or too short.
   */
  processInto(input: AudioInput, output: readonly (readonly Float32Array[])[]): Readonly<Int32Array>;
  /**
   * Gives the length that the output arrays of `processInto` need.
   * @param inputFrames - The length of the call's input.
   * @param band - A band's index. By default the result is enough for every band.
   * @returns The largest number of frames that the call can write.
   * @throws A `BinfoldError` if an argument is out of range.
   */
  maxOutputFrames(inputFrames: number, band?: number): number;
  /**
   * Moves a band to a new centre frequency, starting with its next output frame. The phase is continuous.
   * @param index - The band's index.
   * @param frequency - The new centre, in Hz.
   * @throws A `BinfoldError` if the band does not exist or the frequency is not finite.
   */
  retune(index: number, frequency: number): void;
  /**
   * Changes a band's width, starting with its next output frame. The band keeps its index and its phase. The result of
   * `maxOutputFrames` may change.
   * @param index - The band's index.
   * @param bandwidth - The new width of the passband, in Hz.
   * @param options - The new `stopbandWidth`.
   * @throws A `BinfoldError` if a width is out of range, or the filter's delay exceeds the bank's latency budget.
   */
  setBandwidth(index: number, bandwidth: number, options?: BandwidthOptions): void;
  /**
   * Adds a band at the lowest free index. Its output starts with the next input frame. That output has the same values
   * as if the band had existed from the start of the stream.
   * @param band - The new band.
   * @returns The band's index.
   * @throws A `BinfoldError` if the band is invalid, or its filter's delay exceeds the bank's latency budget.
   */
  addBand(band: Band): number;
  /**
   * Removes a band. Its results are empty from now on, and the other bands keep their indices.
   * @param index - The band's index.
   * @throws A `BinfoldError` if the band does not exist.
   */
  removeBand(index: number): void;
  /**
   * Ends the input, and resets the bank.
   * @returns For each band, the remaining `[I, Q]` frames, including the filter's tail.
   */
  flush(): BandSamples[];
  /** Discards all past input. The bands keep their present frequencies and widths. */
  reset(): void;
  /** Frees the bank's memory. Calling this again has no effect. */
  dispose(): void;
}

export class BankStream extends DisposableResource implements FilterBankStream {
  private readonly bank: Bank;
  private readonly inputs: AudioReader;
  /** The objects that collect each band's output, by band index. */
  private readonly sinks: ArraySink[];
  private written: Int32Array;
  /** True if a sink may hold frames that `setBandwidth` produced and that the caller has not received yet. */
  private hasPending = false;

  constructor(
    private readonly layout: BankLayout,
    engine: BankEngine,
    { inputs, sampleRate }: BankSettings,
  ) {
    const bank = new Bank(engine, inputs, layout.budget * sampleRate);
    super(bank);
    this.bank = bank;
    this.inputs = new AudioReader('input', inputs, true, sampleRate);
    this.sinks = engine.plan.stages.map((stage, band) => new ArraySink(band, stage));
    this.written = new Int32Array(this.sinks.length);
    bank.add(new BandGroup(engine, [...this.sinks.keys()]), [...this.sinks]);
  }

  get plan(): Plan {
    return this.layout.plan;
  }

  get latency(): number {
    return this.plan.latency;
  }

  process(input: AudioInput): BandSamples[] {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    for (const sink of this.sinks) sink.useNewArrays(this.inputs.frames);
    this.bank.feed(inputs, 0, this.inputs.frames);
    return this.sinks.map((sink) => sink.result());
  }

  processInto(input: AudioInput, output: readonly Channels[]): Int32Array {
    this.checkOpen();
    const { bank, sinks, written } = this;
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    if (!Array.isArray(output) || output.length !== sinks.length)
      refuseAudio(
        'output',
        `is ${show(output)}, but it must be an array with one [I, Q] for each of the ${sinks.length} bands`,
      );
    const writing = this.hasPending || bank.willWrite(frames) ? sinks.length : 0;
    for (let band = 0; band < writing; band++) sinks[band].useArrays(output[band], frames);
    const source =
      writing > 0 && (this.hasPending || bank.rereadsInput(frames)) ? this.inputs.apartFromAll(output) : inputs;
    if (this.hasPending) this.writePending();
    bank.feed(source, 0, frames);
    written.fill(0);
    for (let band = 0; band < writing; band++) written[band] = sinks[band].queue.length;
    return written;
  }

  maxOutputFrames(inputFrames: number, band?: number): number {
    const { sinks } = this;
    checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0);
    const chosen = band === undefined ? sinks : [sinks[checkCount('band', band, sinks.length - 1, 0)]];
    return Math.max(...chosen.map((sink) => sink.maxOutput(inputFrames)));
  }

  retune(index: number, frequency: number): void {
    this.checkOpen();
    this.bank.retune(index, this.layout.retune(index, frequency));
  }

  setBandwidth(index: number, bandwidth: number, options?: BandwidthOptions): void {
    this.checkOpen();
    const { layout, bank } = this;
    const [band, sink] = [layout.withBandwidth(index, bandwidth, stopbandWidthOf(options)), this.sinks[index]];
    withFallback(layout.constraints, (constraints) => {
      const prepared = layout.prepare(band, constraints);
      const connect = (first: number): BandSink[] => {
        sink.stage = prepared.plan.stages[0];
        sink.useNewArrays(Math.max(0, bank.history.frames - first) + sink.stage.blockSize);
        return [sink];
      };
      runSteps(bank.replace(new BandGroup(loadBank(prepared), [index]), constraints.quantum, connect));
      layout.add(index, band, prepared);
    });
    sink.pending = sink.result();
    this.hasPending = true;
  }

  addBand(given: Band): number {
    this.checkOpen();
    const { layout, bank, sinks } = this;
    const [index, band] = [layout.freeIndex(), layout.checkBand(given)];
    return withFallback(layout.constraints, (constraints) => {
      const prepared = layout.prepare(band, constraints);
      const group = new BandGroup(loadBank(prepared), [index]);
      runSteps(group.catchUp(bank.history, constraints.quantum));
      sinks[index] = new ArraySink(index, prepared.plan.stages[0]);
      bank.add(group, [sinks[index]]);
      layout.add(index, band, prepared);
      this.written = new Int32Array(sinks.length);
      return index;
    });
  }

  removeBand(index: number): void {
    this.checkOpen();
    this.layout.remove(index);
    this.bank.remove(index);
  }

  flush(): BandSamples[] {
    this.checkOpen();
    for (const sink of this.sinks) sink.useNewArrays(0);
    runSteps(this.bank.drain(DRAIN_FRAMES));
    return this.sinks.map((sink) => sink.result());
  }

  reset(): void {
    this.checkOpen();
    this.bank.reset();
    for (const sink of this.sinks) sink.pending = NO_CHANNELS;
  }

  private writePending(): void {
    for (const sink of this.sinks) {
      sink.use();
      sink.pending = NO_CHANNELS;
    }
    this.hasPending = false;
  }
}

export function loadBank({ plan, routing, coefficients }: PreparedBank): BankEngine {
  return load(new BankEngine(plan, routing), coefficients);
}
