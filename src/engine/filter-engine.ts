import type { Routing } from '../model/routing.js';
import type { Stage } from '../model/stage.js';
import { Engine } from './engine.js';
import { NonUniform } from './methods/non-uniform.js';
import type { Runner } from './parts/runner.js';

/**
 * An engine that also runs tail stages. These hold the later taps of a long filter, and run in parallel with the first
 * stage. A resampler has no tail stages, so a program that only resamples can leave this code out.
 */
export class FilterEngine extends Engine {
  protected override createRunner(stage: Stage, routing: Routing, maxFramesPerCall: number): Runner {
    const tail = this.stages.filter((each) => each.kind === 'tail');
    return tail.length > 0 && stage.method !== 'direct'
      ? new NonUniform(this.kernels, stage, tail, routing)
      : super.createRunner(stage, routing, maxFramesPerCall);
  }
}
