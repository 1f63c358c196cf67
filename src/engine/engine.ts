import { times } from '../arithmetic.js';
import type { Kernels } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import type { Piece } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { maxOutput, rowSize } from '../model/sizes.js';
import { decodeStages, type Stage, type TailStage } from '../model/stage.js';
import type { Steps } from '../steps.js';
import { Inlet } from './buffers/inlet.js';
import { Outlet } from './buffers/outlet.js';
import { createKernels } from './create-kernels.js';
import { allocateOutput, Direct } from './methods/direct.js';
import { Farrow, LARGEST_TRIM } from './methods/farrow.js';
import { NonUniform } from './methods/non-uniform.js';
import { OverlapAdd } from './methods/overlap-add.js';
import { OverlapSave } from './methods/overlap-save.js';
import { PolyphaseFft } from './methods/polyphase-fft.js';
import type { Runner } from './parts/runner.js';

/** Audio in, audio out. Returns the frames written; given no outputs, it only counts them. */
export interface Converter {
  /** A call of up to this many frames reads all its input before it writes. */
  readonly longestRun: number;
  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number;
  maxOutput(frames: number): number;
  reset(): void;
  release(): void;
}

/** An engine is made, prepared and loaded with its coefficients, in that order. */
export interface Loadable<Item> {
  prepare(): Steps<void>;
  load(piece: Item): void;
  release(): void;
}

/** Long calls are cut to this, in or out, so that they work within the cache. */
const LONGEST_RUN = 2048;

function createRunner(
  kernels: Kernels,
  stage: Stage,
  tail: readonly TailStage[],
  routing: Routing,
  longestRun: number,
): Runner {
  if (stage.kind === 'farrow') return new Farrow(kernels, stage, routing.inputs, longestRun);
  if (stage.kind === 'direct') return new Direct(kernels, stage, routing, longestRun);
  if (tail.length > 0) return new NonUniform(kernels, stage, tail, routing);
  const Method = { 'overlap-save': OverlapSave, 'overlap-add': OverlapAdd, 'polyphase-fft': PolyphaseFft }[
    stage.method
  ];
  return new Method(kernels, stage, routing);
}

function maxTrimmedOutput(stage: Stage, frames: number): number {
  const most = maxOutput(stage, frames);
  return stage.kind === 'farrow' ? Math.ceil(most / (1 - LARGEST_TRIM / 1e6)) : most;
}

/** Runs a filter's or a resampler's plan. Once prepared, it allocates nothing. */
export class Engine implements Converter, Loadable<Piece> {
  /** The length of a filter's taps, over all its levels. */
  readonly tapCount: number;
  private readonly kernels: Kernels;
  private readonly series: Stage[];
  private readonly runners: Runner[] = [];
  /** Before, between and after the runners. */
  private readonly buffers: (readonly number[])[];
  private readonly inlet: Inlet;
  private readonly outlet: Outlet;
  /** Steady calls ask `maxOutput` the same each time, and its divisions would be felt. */
  private lastAsked = 0;
  private lastAnswer = 0;

  constructor(
    readonly plan: Plan,
    readonly routing: Routing,
  ) {
    const stages = decodeStages(plan);
    const kernels = createKernels(plan, routing.rows * stages.reduce((sum, stage) => sum + rowSize(stage), 0));
    const tail = stages.filter((stage) => stage.kind === 'tail');
    this.kernels = kernels;
    this.tapCount = tail.reduce((sum, level) => sum + level.tapCount, stages[0].tapCount);
    this.series = stages.filter((stage) => stage.kind !== 'tail');
    const growth = this.series.reduce((ratio, stage) => (ratio * stage.up) / stage.down, 1);
    let frames = Math.ceil(LONGEST_RUN / Math.max(1, growth / 8)) | 0;
    this.inlet = new Inlet(kernels, routing.inputs, frames);
    this.buffers = [this.inlet.addresses];
    for (const stage of this.series) {
      this.runners.push(createRunner(kernels, stage, tail, routing, frames));
      frames = maxTrimmedOutput(stage, frames) | 0;
      this.buffers.push(times(routing.outputs, () => allocateOutput(kernels, frames)));
    }
    this.outlet = new Outlet(kernels, this.buffers[this.series.length]);
  }

  get longestRun(): number {
    return this.inlet.capacity;
  }

  prepare(): Steps<void> {
    return this.kernels.prepare();
  }

  load({ stage, offset, values }: Piece): void {
    const addresses = this.runners.flatMap((runner) => runner.coefficients);
    this.kernels.samples.set(values, addresses[stage] + offset);
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    const { inlet, runners, buffers } = this;
    let written = 0;
    for (let done = 0; done < frames; done += inlet.capacity) {
      let count = Math.min(frames - done, inlet.capacity);
      inlet.copyIn(inputs, start + done, count);
      for (let index = 0; index < runners.length && count > 0; index++) {
        count = runners[index].run(buffers[index], count, buffers[index + 1]);
      }
      if (count > 0) this.outlet.copyOut(outputs, outputStart + written, count);
      written += count;
    }
    return written;
  }

  maxOutput(frames: number): number {
    if (frames === this.lastAsked) return this.lastAnswer;
    let most = frames;
    for (let index = 0; index < this.series.length; index++) most = maxTrimmedOutput(this.series[index], most);
    if (most >= 2 ** 30) return most;
    this.lastAsked = frames;
    this.lastAnswer = most | 0;
    return this.lastAnswer;
  }

  /** See `Runner.mute`. */
  mute(frames: number): void {
    this.runners[0].mute?.(frames);
  }

  /** See `Runner.trim`. Only a plan that ends in a Farrow stage heeds it. */
  trim(partsPerMillion: number): void {
    this.runners[this.runners.length - 1].trim?.(partsPerMillion);
  }

  reset(): void {
    for (let index = 0; index < this.runners.length; index++) this.runners[index].reset();
  }

  release(): void {
    this.kernels.release();
  }
}
