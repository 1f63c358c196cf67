import { checkCount, show } from '../checks.js';
import type { BandOutputs } from '../engine/bank/mixer.js';
import { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { bandRest, maxOutput } from '../model/sizes.js';
import type { BandStage } from '../model/stage.js';
import { type AudioInput, AudioReader, refuseAudio, trim } from '../pcm/audio.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, withFallback } from '../planner/options.js';
import { finish } from '../steps.js';
import { BandQueues } from '../streaming/band-queues.js';
import { DRAIN_FRAMES, drain } from '../streaming/drain.js';
import { FrameQueue } from '../streaming/frame-queue.js';
import { warnOfUnknown } from '../unknown-options.js';
import { type FilterBankOptions, readBankOptions } from './bank-options.js';
import { type Disposable, Owner } from './owner.js';
import { PreparedBank } from './prepare-bank.js';
import { load } from './stream.js';

/** A band's in-phase and quadrature samples. */
export type BandSamples = [Float32Array<ArrayBuffer>, Float32Array<ArrayBuffer>];

/**
 * A running filter bank. A band's output is
 * `y[m] = Σ h[j] · x[mD − j] · exp(−2πi · frequency · (mD − j) / sampleRate)`.
 */
export interface FilterBankStream extends Disposable {
  readonly plan: Plan;
  /** Takes any number of frames, and returns each band's that are ready, in new arrays. */
  process(input: AudioInput): BandSamples[];
  /** As `process`, but allocates nothing. Returns each band's frames written, in an array that the next call reuses. */
  processInto(input: AudioInput, output: readonly (readonly Float32Array[])[]): Readonly<Int32Array>;
  /** The most frames that a call of this length can write to `band`, or to any band. */
  maxOutputFrames(inputFrames: number, band?: number): number;
  /** Moves a band, from the next frame that it puts out, with continuous phase. */
  retune(band: number, frequency: number): void;
  /** Returns the rest, and resets. */
  flush(): BandSamples[];
  /** Forgets all input so far. Bands keep their present frequencies. */
  reset(): void;
}

function samplesOf({ queues }: BandQueues): BandSamples[] {
  return queues.map(({ channels, length }) => [trim(channels[0], length), trim(channels[1], length)]);
}

class BankStream extends Owner implements FilterBankStream {
  readonly plan: Plan;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader[];
  private readonly target: BandOutputs;
  private received = 0;

  constructor(
    private readonly prepared: PreparedBank,
    private readonly engine: BankEngine,
  ) {
    super(engine);
    this.plan = prepared.plan;
    this.inputs = new AudioReader('input', prepared.routing.inputs, true, prepared.sampleRate);
    this.outputs = prepared.outputs.map((_, band) => new AudioReader(`output[${band}]`, 2, false));
    this.target = { channels: [], positions: new Int32Array(prepared.bandCount) };
  }

  process(input: AudioInput): BandSamples[] {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const bands = this.createQueues((stage) => maxOutput(stage, this.inputs.frames));
    bands.fill(inputs, 0, this.inputs.frames);
    this.received += this.inputs.frames;
    return samplesOf(bands);
  }

  processInto(input: AudioInput, output: readonly Channels[]): Int32Array {
    this.checkOpen();
    const { stages } = this.plan;
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    if (!Array.isArray(output) || output.length !== stages.length) {
      refuseAudio(
        'output',
        `is ${show(output)}, but it must be an array with one [I, Q] for each of the ${stages.length} bands`,
      );
    }
    if (this.engine.willWrite(frames)) {
      for (let band = 0; band < stages.length; band++)
        this.outputs[band].readOutput(output[band], maxOutput(stages[band], frames));
    }
    this.target.channels = output;
    this.target.positions.fill(0);
    const source =
      frames > this.engine.longestRun && this.engine.willWrite(frames) ? this.inputs.apartFromAll(output) : inputs;
    this.engine.process(source, 0, frames, this.target);
    this.received += frames;
    return this.target.positions;
  }

  maxOutputFrames(inputFrames: number, band?: number): number {
    const { stages } = this.plan;
    checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0);
    const chosen = band === undefined ? stages : [stages[checkCount('band', band, stages.length - 1, 0)]];
    return Math.max(...chosen.map((stage) => maxOutput(stage, inputFrames)));
  }

  retune(band: number, frequency: number): void {
    this.checkOpen();
    for (const piece of this.prepared.retune(band, frequency)) this.engine.load(piece);
  }

  flush(): BandSamples[] {
    this.checkOpen();
    const rest = (stage: BandStage): number => bandRest(stage, this.received);
    const bands = this.createQueues((stage) => rest(stage) + maxOutput(stage, DRAIN_FRAMES));
    finish(drain(bands.queues, this.engine.stages.map(rest), () => bands.fill(NO_CHANNELS, 0, DRAIN_FRAMES)));
    this.reset();
    return samplesOf(bands);
  }

  reset(): void {
    this.checkOpen();
    this.engine.reset();
    this.received = 0;
  }

  private createQueues(capacity: (stage: BandStage) => number): BandQueues {
    return new BandQueues(
      this.engine,
      this.engine.stages.map((stage) => new FrameQueue(2, capacity(stage))),
    );
  }
}

function bankConstraints(options: FilterBankOptions): Constraints {
  warnOfUnknown('a filter bank', options, [...PLAN_OPTIONS, 'quantum', 'sampleRate', 'bands', 'input', 'quality']);
  return resolveConstraints({ ...options, partitions: undefined });
}

/** The plan that {@link createFilterBank} would run. It has a stage for each band. */
export function planFilterBank(options: FilterBankOptions): Plan {
  return new PreparedBank(readBankOptions(options), bankConstraints(options)).plan;
}

/**
 * Mixes, filters and decimates many bands from one forward FFT.
 * @example createFilterBank({ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] })
 */
export function createFilterBank(options: FilterBankOptions): FilterBankStream {
  const settings = readBankOptions(options);
  return withFallback(bankConstraints(options), (constraints) => {
    const prepared = new PreparedBank(settings, constraints);
    return new BankStream(prepared, load(new BankEngine(prepared.plan, prepared.routing), prepared.pieces));
  });
}
