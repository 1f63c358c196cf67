import { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { type AudioInput, AudioReader, refuseAudio } from '../pcm/audio.js';
import { withFallback } from '../planner/options.js';
import type { PreparedBank } from '../prepare/bank.js';
import type { BankLayout } from '../prepare/bank-layout.js';
import type { Band, BankSettings } from '../prepare/bank-options.js';
import { load } from '../prepare/engine.js';
import { BandGroup, type BandSink } from '../runtime/band-group.js';
import { Bank } from '../runtime/bank.js';
import { DRAIN_FRAMES } from '../runtime/drain.js';
import { checkCount, show } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { ArraySink, type BandSamples } from './array-sink.js';
import { DisposableResource } from './disposable.js';

/**
 * A running filter bank. A band's output is
 * `y[m] = Σ h[j] · x[mD − j] · exp(−2πi · frequency · (mD − j) / sampleRate)`.
 */
export interface FilterBankStream extends Disposable {
  readonly plan: Plan;
  /** The plan's, in seconds. */
  readonly latency: number;
  /** Takes any number of frames, and returns each band's that are ready, in new arrays. */
  process(input: AudioInput): BandSamples[];
  /** As `process`, but into your arrays. Returns each band's frames written, in an array that the next call reuses. */
  processInto(input: AudioInput, output: readonly (readonly Float32Array[])[]): Readonly<Int32Array>;
  /** The most frames that a call of this length can write to `band`, or to any band. */
  maxOutputFrames(inputFrames: number, band?: number): number;
  /** Moves a band, from the next frame that it puts out, with continuous phase. */
  retune(band: number, frequency: number): void;
  /** Gives a band another width in Hz, from its next frame on, with the same index and phase. `maxOutputFrames` may change. */
  setBandwidth(band: number, bandwidth: number): void;
  /** Starts a band at the lowest free index, and returns that. Its frames are those of the sum from the present input frame on. */
  addBand(band: Band): number;
  /** The band's results are empty from now on. Other bands keep their indices. */
  removeBand(band: number): void;
  /** Returns the rest, and resets. */
  flush(): BandSamples[];
  /** Forgets all input so far. Bands keep their present frequencies. */
  reset(): void;
  /** Frees the memory now. Calling it again is harmless. */
  dispose(): void;
}

export class BankStream extends DisposableResource implements FilterBankStream {
  private readonly bank: Bank;
  private readonly inputs: AudioReader;
  /** By band. */
  private readonly sinks: ArraySink[];
  private written: Int32Array;
  /** Whether any sink may have `early` frames. */
  private hasEarly = false;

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
    const writing = this.hasEarly || bank.willWrite(frames) ? sinks.length : 0;
    for (let band = 0; band < writing; band++) sinks[band].useArrays(output[band], frames);
    const source =
      writing > 0 && (this.hasEarly || bank.rereadsInput(frames)) ? this.inputs.apartFromAll(output) : inputs;
    if (this.hasEarly) this.writeEarly();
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

  retune(band: number, frequency: number): void {
    this.checkOpen();
    this.bank.retune(band, this.layout.retune(band, frequency));
  }

  setBandwidth(index: number, bandwidth: number): void {
    this.checkOpen();
    const { layout, bank } = this;
    const [band, sink] = [layout.withBandwidth(index, bandwidth), this.sinks[index]];
    withFallback(layout.constraints, (constraints) => {
      const prepared = layout.prepare(band, constraints);
      const connect = (first: number): BandSink[] => {
        sink.stage = prepared.plan.stages[0];
        sink.useNewArrays(Math.max(0, bank.history.frames - first) + sink.stage.blockSize);
        return [sink];
      };
      runSteps(bank.replace(new BandGroup(loadBank(prepared), [index]), constraints.quantum, connect));
      layout.add(index, prepared);
    });
    sink.early = sink.result();
    this.hasEarly = true;
  }

  addBand(given: Band): number {
    this.checkOpen();
    const { layout, bank, sinks } = this;
    const [index, band] = [layout.freeIndex(), layout.read(given)];
    return withFallback(layout.constraints, (constraints) => {
      const prepared = layout.prepare(band, constraints);
      const group = new BandGroup(loadBank(prepared), [index]);
      runSteps(group.catchUp(bank.history, constraints.quantum));
      sinks[index] = new ArraySink(index, prepared.plan.stages[0]);
      bank.add(group, [sinks[index]]);
      layout.add(index, prepared);
      this.written = new Int32Array(sinks.length);
      return index;
    });
  }

  removeBand(band: number): void {
    this.checkOpen();
    this.layout.remove(band);
    this.bank.remove(band);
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
    for (const sink of this.sinks) sink.early = NO_CHANNELS;
  }

  private writeEarly(): void {
    for (const sink of this.sinks) {
      sink.use();
      sink.early = NO_CHANNELS;
    }
    this.hasEarly = false;
  }
}

export function loadBank({ plan, routing, coefficients }: PreparedBank): BankEngine {
  return load(new BankEngine(plan, routing), coefficients);
}
