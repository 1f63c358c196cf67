import type { Loadable } from '../src/engine/engine.js';
import { simdAvailable } from '../src/kernels/simd/module.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { Plan } from '../src/model/plan.js';
import type { Routing } from '../src/model/routing.js';
import type { EngineCommands } from '../src/nodes/rpc/commands/engine.js';
import { BinfoldError } from '../src/shared/errors.js';
import { inSteps, type Steps } from '../src/shared/steps.js';
import { Processor } from './processor.js';

/** Number of coefficients copied in one step, which takes about 50 microseconds. */
const STEP_VALUES = 2 ** 15;

/**
 * Records which code has already run in this worklet, and so has been compiled. An entry is a processor's class, or
 * `'simd'` for the WebAssembly kernels.
 */
const compiled = new Set<unknown>();

function refuseMissing(what: string): never {
  throw new BinfoldError('processor-failed', `A command came for ${what}, which the processor does not have.`);
}

/**
 * A processor that builds engines from the plans and coefficients that the main thread sends. An engine computes one
 * filter. The subclass's `start` command hands an engine to a runtime, which feeds it audio.
 */
export abstract class EngineProcessor<
    Engine extends Loadable<Chunk>,
    Runtime extends { release(): void },
    Chunk extends CoefficientChunk = CoefficientChunk,
  >
  extends Processor
  implements EngineCommands<Chunk>
{
  protected abstract readonly Engine: new (
    plan: Plan,
    routing: Routing,
  ) => Engine;
  /** Set by the `start` command, and cleared by `release`. */
  protected runtime: Runtime | undefined;
  /** Engines that have not been handed to the runtime yet, by id. */
  private readonly engines = new Map<number, Engine>();

  *build(id: number, plan: Plan, routing: Routing): Steps<void> {
    if (plan.backend === 'simd' && this.isFirstUse('simd')) {
      simdAvailable();
      yield;
    }
    this.engines.set(id, new this.Engine(plan, routing));
    try {
      yield* this.engine(id).prepare();
    } catch (error) {
      this.discard(id);
      throw error;
    }
  }

  *load(id: number, coefficients: Chunk[]): Steps<void> {
    const engine = this.engine(id);
    for (const chunk of coefficients) {
      const { offset, values } = chunk;
      yield* inSteps(values.length, STEP_VALUES, (first, end) =>
        engine.load({ ...chunk, offset: offset + first, values: values.subarray(first, end) }),
      );
    }
  }

  discard(id: number): void {
    this.engines.get(id)?.release();
    this.engines.delete(id);
  }

  protected get started(): Runtime {
    return this.runtime ?? refuseMissing('a runtime');
  }

  protected engine(id: number): Engine {
    return this.engines.get(id) ?? refuseMissing(`engine ${id}`);
  }

  /** Removes an engine from the map and returns it. The caller becomes responsible for releasing it. */
  protected takeEngine(id: number): Engine {
    const engine = this.engine(id);
    this.engines.delete(id);
    return engine;
  }

  /**
   * Returns true on the first call with this `code`, and false afterwards. The caller should then run that code once,
   * so that it is compiled before audio depends on it. Always returns false in an offline context, which has no
   * deadline.
   */
  protected isFirstUse(code: unknown = this.constructor): boolean {
    return !this.timing.offline && !compiled.has(code) && Boolean(compiled.add(code));
  }

  protected release(): void {
    for (const id of this.engines.keys()) this.discard(id);
    this.runtime?.release();
    this.runtime = undefined;
  }
}
