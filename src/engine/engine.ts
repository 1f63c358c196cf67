import type { Kernels } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { maxOutput, rowSize } from '../model/sizes.js';
import { decodeStages, type Stage } from '../model/stage.js';
import { times } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';
import { Inlet } from './buffers/inlet.js';
import { Outlet } from './buffers/outlet.js';
import { createKernels } from './create-kernels.js';
import { allocateOutput, Direct } from './methods/direct.js';
import { Farrow, LARGEST_TRIM } from './methods/farrow.js';
import { OverlapAdd } from './methods/overlap-add.js';
import { OverlapSave } from './methods/overlap-save.js';
import { PolyphaseFft } from './methods/polyphase-fft.js';
import type { RateRamp, Runner } from './parts/runner.js';

/** A streaming filter whose output rate may differ from its input rate. */
export interface MultirateFilter {
  /** A `process` call of up to this many frames reads all its input before it writes any output. */
  readonly maxFramesPerCall: number;
  /** Returns the number of output frames. If `outputs` is an empty list, the frames are counted but not written. */
  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number;
  /** The largest number of output frames that a call with `frames` input frames can produce. */
  maxOutput(frames: number): number;
  reset(): void;
  release(): void;
}

/** The setup interface of an engine. First construct the engine, then run `prepare`, then `load` its coefficients. */
export interface Loadable<Item> {
  readonly kernels: Kernels;
  prepare(): Steps<void>;
  load(chunk: Item): void;
  release(): void;
}

/**
 * A long call is processed in pieces of at most this many input frames, so that the data stays in the CPU cache. The
 * pieces are shorter when the engine upsamples by more than 8.
 */
const MAX_FRAMES_PER_CALL = 2048;

/** Settings of an engine that are not part of its plan. */
export interface EngineOptions {
  /**
   * Engines with the same key share their coefficients and scratch memory. They must have the same plan and the same
   * coefficients, and the plan must not contain a stage of kind `'tail'`.
   */
  readonly cacheKey?: string;
  /** The highest output rate that `rampRate` may reach, as a multiple of the plan's output rate. Default 1. */
  readonly fastest?: number;
  /** Whether to allocate a second set of coefficients and output buffers, for crossfading to new taps. */
  readonly hasSpare?: boolean;
}

/**
 * Runs the plan of a filter or a resampler. A plan is a list of stages, and each stage is one filter. The stages run in
 * series. A plan with tail stages needs a `FilterEngine`. The engine allocates nothing after `prepare` has finished.
 */
export class Engine implements MultirateFilter, Loadable<CoefficientChunk> {
  /** The total number of taps in the first stage and the tail stages. */
  readonly tapCount: number;
  readonly kernels: Kernels;
  protected readonly stages: readonly Stage[];
  private readonly series: Stage[];
  protected readonly runners: Runner[] = [];
  /** Channel addresses of the audio buffers. Runner `i` reads `buffers[i]` and writes `buffers[i + 1]`. */
  protected readonly buffers: (readonly number[])[];
  /** The address of each stage's coefficients. */
  protected readonly coefficients: number[];
  readonly inlet: Inlet;
  readonly outlet: Outlet;
  private readonly fastest: number;
  /**
   * The last argument and result of `maxOutput`. They are cached because most calls have the same length, and the
   * divisions in `maxOutput` take measurable time.
   */
  private lastFrames = 0;
  private lastMaxOutput = 0;

  constructor(
    readonly plan: Plan,
    readonly routing: Routing,
    { cacheKey, fastest = 1, hasSpare }: EngineOptions = {},
  ) {
    const stages = decodeStages(plan);
    const paths = hasSpare ? { ...routing, outputs: 2 * routing.outputs, rows: 2 * routing.rows, hasSpare } : routing;
    const kernels = createKernels(plan, paths.rows * stages.reduce((sum, stage) => sum + rowSize(stage), 0), cacheKey);
    const tail = stages.filter((stage) => stage.kind === 'tail');
    this.kernels = kernels;
    this.stages = stages;
    this.fastest = fastest;
    this.tapCount = tail.reduce((sum, level) => sum + level.tapCount, stages[0].tapCount);
    this.series = stages.filter((stage) => stage.kind !== 'tail');
    const growth = this.series.reduce((ratio, stage) => (ratio * stage.up) / stage.down, fastest);
    let frames = Math.ceil(MAX_FRAMES_PER_CALL / Math.max(1, growth / 8)) | 0;
    this.inlet = new Inlet(kernels, routing.inputs, frames);
    this.buffers = [this.inlet.addresses];
    for (const stage of this.series) {
      this.runners.push(this.createRunner(stage, paths, frames));
      frames = this.maxStageOutput(stage, frames) | 0;
      this.buffers.push(times(paths.outputs, () => allocateOutput(kernels, frames)));
    }
    this.outlet = new Outlet(kernels, this.buffers[this.series.length].slice(0, routing.outputs));
    this.coefficients = this.runners.flatMap((runner) => runner.coefficients);
  }

  get maxFramesPerCall(): number {
    return this.inlet.capacity;
  }

  prepare(): Steps<void> {
    return this.kernels.prepare();
  }

  load({ stage, offset, values }: CoefficientChunk): void {
    this.kernels.samples.set(values, this.coefficients[stage] + offset);
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    const { inlet } = this;
    let written = 0;
    for (let done = 0; done < frames; done += inlet.capacity) {
      const taken = Math.min(frames - done, inlet.capacity);
      inlet.copyIn(inputs, start + done, taken);
      const count = this.run(taken);
      if (count > 0) this.outlet.copyOut(outputs, outputStart + written, count);
      written += count;
    }
    return written;
  }

  /** Processes `frames` frames that are already in `inlet`. Returns the number of frames that are then in `outlet`. */
  run(frames: number): number {
    const { runners, buffers } = this;
    for (let index = 0; index < runners.length && frames > 0; index++)
      frames = runners[index].run(buffers[index], frames, buffers[index + 1]);
    return frames;
  }

  maxOutput(frames: number): number {
    if (frames === this.lastFrames) return this.lastMaxOutput;
    let most = frames;
    for (let index = 0; index < this.series.length; index++) most = this.maxStageOutput(this.series[index], most);
    if (most >= 2 ** 30) return most;
    this.lastFrames = frames;
    this.lastMaxOutput = most | 0;
    return this.lastMaxOutput;
  }

  /** Declares that the output for the next `frames` input frames will be discarded, so the engine may skip work. */
  mute(frames: number): void {
    this.runners[0].mute?.(frames);
  }

  /**
   * Adjusts the resampling ratio so that input is consumed faster by `partsPerMillion`. Has no effect unless the plan's
   * last stage is a Farrow filter.
   */
  trim(partsPerMillion: number): void {
    this.runners[this.runners.length - 1].trim?.(partsPerMillion);
  }

  /** Schedules a change of the output rate. Has no effect unless the plan's second stage is a Farrow filter. */
  rampRate(ramp: RateRamp): void {
    const [{ up, down }] = this.series;
    this.runners[1]?.rampRate?.({
      ...ramp,
      start: (ramp.start * up) / down,
      frames: (ramp.frames * up) / down,
    });
  }

  reset(): void {
    for (let index = 0; index < this.runners.length; index++) this.runners[index].reset();
  }

  release(): void {
    this.kernels.release();
  }

  protected createRunner(stage: Stage, routing: Routing, maxFramesPerCall: number): Runner {
    const { kernels } = this;
    if (stage.kind === 'farrow') return new Farrow(kernels, stage, routing.inputs, maxFramesPerCall);
    if (stage.kind === 'direct') return new Direct(kernels, stage, routing, maxFramesPerCall);
    const Method = { 'overlap-save': OverlapSave, 'overlap-add': OverlapAdd, 'polyphase-fft': PolyphaseFft }[
      stage.method
    ];
    return new Method(kernels, stage, routing);
  }

  private maxStageOutput(stage: Stage, frames: number): number {
    const most = maxOutput(stage, frames);
    if (stage.kind !== 'farrow') return most;
    return Math.ceil((most * this.fastest) / (1 - LARGEST_TRIM / 1e6));
  }
}
