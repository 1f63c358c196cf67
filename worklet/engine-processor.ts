import type { Loadable } from '../src/engine/engine.js';
import { simdAvailable } from '../src/kernels/simd/module.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { Plan } from '../src/model/plan.js';
import type { Routing } from '../src/model/routing.js';
import type { EngineCommands } from '../src/nodes/rpc/protocol.js';
import { times } from '../src/shared/arithmetic.js';
import { inSteps, type Steps } from '../src/shared/steps.js';
import { Processor } from './processor.js';

/** Values that are copied in one step, in some 50 microseconds. */
const STEP_VALUES = 2 ** 15;

/** Enough frames for all of a processor's code to have run. */
export const WARM_UP_FRAMES = 1024;

/** What has run in this scope before: the kernels, and each class of processor. */
const compiled = new Set<unknown>();

/** A processor that is sent engines. */
export abstract class EngineProcessor<Target extends Loadable<Item>, Item extends CoefficientChunk = CoefficientChunk>
  extends Processor
  implements EngineCommands<Item>
{
  protected abstract readonly Engine: new (
    plan: Plan,
    routing: Routing,
  ) => Target;
  /** The engine last built. Until it is taken, it is released with the processor. */
  protected arriving: Target | undefined;
  protected finished = false;

  *build(plan: Plan, routing: Routing): Steps<void> {
    this.takeEngine()?.release();
    if (this.finished) return;
    if (plan.backend === 'simd' && this.isFirstUse('simd')) {
      simdAvailable();
      yield;
    }
    this.arriving = new this.Engine(plan, routing);
    yield* this.arriving.prepare();
  }

  *load(coefficients: Item[]): Steps<void> {
    for (const chunk of coefficients) {
      const { offset, values } = chunk;
      yield* inSteps(values.length, STEP_VALUES, (first, end) =>
        this.arriving?.load({ ...chunk, offset: offset + first, values: values.subarray(first, end) }),
      );
    }
  }

  finish(): void {
    this.finished = true;
    this.release();
  }

  protected release(): void {
    this.takeEngine()?.release();
  }

  /**
   * Code is compiled when it is first run, which takes most of a quantum. So the first live processor of each class
   * plays `frames` of silence in steps, before it is heard. Returns whether it did.
   */
  protected *warmUp(
    frames: number,
    channels: number,
    play: (outputs: Channels, frames: number) => void,
  ): Steps<boolean> {
    if (!this.isFirstUse(this.constructor)) return false;
    const outputs = times(channels, () => new Float32Array(this.maxFramesPerCall));
    yield* inSteps(frames, this.maxFramesPerCall, (first, end) => play(outputs, end - first));
    return true;
  }

  /** The engine last built, which is the caller's from then on. There is none once the context has finished. */
  protected takeEngine(): Target | undefined {
    const engine = this.arriving;
    this.arriving = undefined;
    return engine;
  }

  private isFirstUse(code: unknown): boolean {
    return !this.timing.offline && !compiled.has(code) && Boolean(compiled.add(code));
  }
}
