import { roundUp } from '../arithmetic.js';
import { checkCount, show } from '../checks.js';
import { BankEngine } from '../engine/bank-engine.js';
import { BinfoldError } from '../errors.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { bandRest, maxOutput } from '../model/sizes.js';
import { type Audio, AudioReader, trim } from '../pcm/audio.js';
import { type FilterBankOptions, PreparedBank } from './prepare-bank.js';

/** A band's in-phase and quadrature samples. */
export type BandSamples = [Float32Array<ArrayBuffer>, Float32Array<ArrayBuffer>];

/**
 * A running filter bank. A band's output is
 * `y[m] = Σ h[j] · x[mD − j] · exp(−2πi · frequency · (mD − j) / sampleRate)`.
 */
export interface FilterBankStream {
  readonly plan: Plan;
  /** Takes any number of frames, and returns each band's that are ready, in new arrays. */
  process(input: Audio): BandSamples[];
  /** As `process`, but allocates nothing. Returns each band's frames written, in an array that the next call reuses. */
  processInto(input: Audio, output: readonly (readonly Float32Array[])[]): Readonly<Int32Array>;
  /** The most frames that a call of this length can write to `band`, or to any band. */
  maxOutputFrames(inputFrames: number, band?: number): number;
  /** Moves a band, from the next frame that it puts out, with continuous phase. */
  retune(band: number, frequency: number): void;
  /** Returns the rest, and resets. */
  flush(): BandSamples[];
  /** Forgets all input so far. Bands keep their present frequencies. */
  reset(): void;
}

class BankStream implements FilterBankStream {
  readonly plan: Plan;
  private readonly engine: BankEngine;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader[];
  private readonly starts: Int32Array;
  private received = 0;

  constructor(private readonly prepared: PreparedBank) {
    this.plan = prepared.plan;
    this.engine = new BankEngine(prepared.plan, prepared.inputs);
    for (const piece of prepared.pieces()) this.engine.load(piece);
    this.inputs = new AudioReader('input', prepared.inputs, true);
    this.outputs = prepared.outputs.map((_, band) => new AudioReader(`output[${band}]`, 2, false));
    this.starts = new Int32Array(prepared.bandCount);
  }

  process(input: Audio): BandSamples[] {
    const inputs = this.inputs.read(input);
    return this.answer(inputs, this.inputs.frames, (band) => this.engine.written[band]);
  }

  processInto(input: Audio, output: readonly Channels[]): Int32Array {
    const { stages } = this.plan;
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    if (!Array.isArray(output) || output.length !== stages.length) {
      throw new BinfoldError(
        'invalid-audio',
        `output is ${show(output)}, but it must be an array with one [I, Q] for each of the ${stages.length} bands.`,
      );
    }
    // Most calls of a bank with long blocks write nothing, and need not pay for this.
    if (this.engine.willWrite(frames)) {
      for (let band = 0; band < stages.length; band++)
        this.outputs[band].readOutput(output[band], maxOutput(stages[band], frames));
    }
    this.engine.process(inputs, frames, output, this.starts);
    this.received += frames;
    return this.engine.written;
  }

  maxOutputFrames(inputFrames: number, band?: number): number {
    const { stages } = this.plan;
    checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0);
    const chosen = band === undefined ? stages : [stages[checkCount('band', band, stages.length - 1, 0)]];
    return Math.max(...chosen.map((stage) => maxOutput(stage, inputFrames)));
  }

  retune(band: number, frequency: number): void {
    for (const piece of this.prepared.retune(band, frequency)) this.engine.load(piece);
  }

  flush(): BandSamples[] {
    const { received } = this;
    const { stages } = this.plan;
    const { blockSize } = stages[0];
    const end = roundUp(received + Math.max(...stages.map((stage) => stage.tapCount - 1)), blockSize);
    const rest = this.answer(NO_CHANNELS, end - received, (band) => bandRest(stages[band], received));
    this.reset();
    return rest;
  }

  reset(): void {
    this.engine.reset();
    this.received = 0;
  }

  private answer(inputs: Channels, frames: number, length: (band: number) => number): BandSamples[] {
    const outputs = this.plan.stages.map((stage) => [0, 1].map(() => new Float32Array(maxOutput(stage, frames))));
    this.engine.process(inputs, frames, outputs, this.starts);
    this.received += frames;
    return outputs.map(([inPhase, quadrature], band) => [trim(inPhase, length(band)), trim(quadrature, length(band))]);
  }
}

/** The plan that {@link createFilterBank} would run. It has a stage for each band. */
export function planFilterBank(options: FilterBankOptions): Plan {
  return new PreparedBank(options).plan;
}

/**
 * Mixes, filters and decimates many bands from one forward FFT.
 * @example createFilterBank({ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] })
 */
export function createFilterBank(options: FilterBankOptions): FilterBankStream {
  return new BankStream(new PreparedBank(options));
}
