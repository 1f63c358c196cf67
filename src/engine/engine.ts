import type { Kernels } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { maxOutput, rowSize } from '../model/sizes.js';
import { decodeStages, type Stage, type TailStage } from '../model/stage.js';
import { times } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';
import { Inlet } from './buffers/inlet.js';
import { Outlet } from './buffers/outlet.js';
import { createKernels } from './create-kernels.js';
import { allocateOutput, Direct } from './methods/direct.js';
import { Farrow, LARGEST_TRIM } from './methods/farrow.js';
import { NonUniform } from './methods/non-uniform.js';
import { OverlapAdd } from './methods/overlap-add.js';
import { OverlapSave } from './methods/overlap-save.js';
import { PolyphaseFft } from './methods/polyphase-fft.js';
import type { RateRamp, Runner } from './parts/runner.js';

/** Audio in, audio out. Returns the frames written; given no outputs, it only counts them. */
export interface MultirateFilter {
  /** A call of up to this many frames reads all its input before it writes. */
  readonly maxFramesPerCall: number;
  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number;
  maxOutput(frames: number): number;
  reset(): void;
  release(): void;
}

/** An engine is made, prepared and loaded with its coefficients, in that order. */
export interface Loadable<Item> {
  readonly kernels: Kernels;
  prepare(): Steps<void>;
  load(chunk: Item): void;
  release(): void;
}

/** Long calls are cut to this, in or out, so that they work within the cache. */
const MAX_FRAMES_PER_CALL = 2048;

function createRunner(
  kernels: Kernels,
  stage: Stage,
  tail: readonly TailStage[],
  routing: Routing,
  maxFramesPerCall: number,
): Runner {
  if (stage.kind === 'farrow') return new Farrow(kernels, stage, routing.inputs, maxFramesPerCall);
  if (stage.kind === 'direct') return new Direct(kernels, stage, routing, maxFramesPerCall);
  if (tail.length > 0) return new NonUniform(kernels, stage, tail, routing);
  const Method = { 'overlap-save': OverlapSave, 'overlap-add': OverlapAdd, 'polyphase-fft': PolyphaseFft }[
    stage.method
  ];
  return new Method(kernels, stage, routing);
}

/** How an engine is built, besides its plan. */
export interface EngineOptions {
  /** Engines with one key have the same plan and coefficients, and share them and their scratch. None may have a tail. */
  readonly cacheKey?: string;
  /** The highest output rate that it will ramp to, as a multiple of the plan's. */
  readonly fastest?: number;
  /** A second set of rows and outputs. */
  readonly hasSpare?: boolean;
}

/** Runs a filter's or a resampler's plan. Once prepared, it allocates nothing. */
export class Engine implements MultirateFilter, Loadable<CoefficientChunk> {
  /** The length of a filter's taps, over all its levels. */
  readonly tapCount: number;
  readonly kernels: Kernels;
  private readonly series: Stage[];
  protected readonly runners: Runner[] = [];
  /** Before, between and after the runners. */
  protected readonly buffers: (readonly number[])[];
  /** Where each stage keeps them. */
  protected readonly coefficients: number[];
  readonly inlet: Inlet;
  readonly outlet: Outlet;
  private readonly fastest: number;
  /** Steady calls ask `maxOutput` the same each time, and its divisions would be felt. */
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
    this.fastest = fastest;
    this.tapCount = tail.reduce((sum, level) => sum + level.tapCount, stages[0].tapCount);
    this.series = stages.filter((stage) => stage.kind !== 'tail');
    const growth = this.series.reduce((ratio, stage) => (ratio * stage.up) / stage.down, fastest);
    let frames = Math.ceil(MAX_FRAMES_PER_CALL / Math.max(1, growth / 8)) | 0;
    this.inlet = new Inlet(kernels, routing.inputs, frames);
    this.buffers = [this.inlet.addresses];
    for (const stage of this.series) {
      this.runners.push(createRunner(kernels, stage, tail, paths, frames));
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

  /** Works on what has been put in the inlet, and returns the frames that then lie in the outlet. */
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

  /** See `Runner.mute`. */
  mute(frames: number): void {
    this.runners[0].mute?.(frames);
  }

  /** See `Runner.trim`. Only a plan that ends in a Farrow stage heeds it. */
  trim(partsPerMillion: number): void {
    this.runners[this.runners.length - 1].trim?.(partsPerMillion);
  }

  /** Only a plan of two stages that ends in a Farrow stage heeds it. */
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

  private maxStageOutput(stage: Stage, frames: number): number {
    const most = maxOutput(stage, frames);
    if (stage.kind !== 'farrow') return most;
    return Math.ceil((most * this.fastest) / (1 - LARGEST_TRIM / 1e6));
  }
}
