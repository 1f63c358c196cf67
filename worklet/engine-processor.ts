import type { Loadable } from '../src/engine/engine.js';
import { simdAvailable } from '../src/kernels/simd/module.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { Plan } from '../src/model/plan.js';
import type { Routing } from '../src/model/routing.js';
import type { EngineCommands } from '../src/nodes/rpc/protocol.js';
import { BinfoldError } from '../src/shared/errors.js';
import { inSteps, type Steps } from '../src/shared/steps.js';
import { Processor } from './processor.js';

/** Values that are copied in one step, in some 50 microseconds. */
const STEP_VALUES = 2 ** 15;

/** What has run in this scope before: the kernels, and each class of processor. */
const compiled = new Set<unknown>();

function refuseMissing(what: string): never {
  throw new BinfoldError('processor-failed', `A command came for ${what}, which the processor does not have.`);
}

/** A processor that is sent engines, and runs them in a runtime. */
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
  /** From `start` until the release. */
  protected runtime: Runtime | undefined;
  /** Those that the runtime does not have yet, by id. */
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

  /** The engine is the caller's to release from then on. */
  protected takeEngine(id: number): Engine {
    const engine = this.engine(id);
    this.engines.delete(id);
    return engine;
  }

  /** Whether live audio is about to run this code for the first time, so that it should be warmed up. */
  protected isFirstUse(code: unknown = this.constructor): boolean {
    return !this.timing.offline && !compiled.has(code) && Boolean(compiled.add(code));
  }

  protected release(): void {
    for (const id of this.engines.keys()) this.discard(id);
    this.runtime?.release();
    this.runtime = undefined;
  }
}
