import { BankEngine } from '../src/engine/bank-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { BandCoefficients } from '../src/model/coefficient-chunk.js';
import type { BankCommands } from '../src/nodes/rpc/commands/bank.js';
import type { ChunkSettings } from '../src/nodes/rpc/commands/capture.js';
import { type BandStages, BankRuntime, warmUpBank } from '../src/runtime/chunks/bank-runtime.js';
import type { Steps } from '../src/shared/steps.js';
import { ChunkProcessor } from './chunk-processor.js';
import { register } from './register.js';

class BankProcessor extends ChunkProcessor<BankEngine, BankRuntime, BandCoefficients> implements BankCommands {
  protected readonly Engine = BankEngine;

  *start(id: number, settings: ChunkSettings, stages: BandStages, delayFrames: number): Steps<void> {
    const engine = this.engine(id);
    if (this.isFirstUse()) yield* warmUpBank(engine, this.maxFramesPerCall);
    const runtime = new BankRuntime(engine, this.openOutput(settings), delayFrames);
    yield* runtime.start(engine, stages);
    this.takeEngine(id);
    this.runtime = runtime;
  }

  *addBand(id: number, stages: BandStages): Steps<void> {
    yield* this.started.addBand(this.engine(id), stages);
    this.takeEngine(id);
  }

  *replaceBand(id: number, stages: BandStages): Steps<void> {
    yield* this.started.replaceBand(this.engine(id), stages);
    this.takeEngine(id);
  }

  removeBand(band: number): void {
    this.started.removeBand(band);
  }

  retune(band: number, coefficients: BandCoefficients[]): void {
    this.started.bank.retune(band, coefficients);
  }

  protected override play(outputs: readonly Channels[], start: number, frames: number): void {
    this.started.play(outputs, start, frames);
  }
}

register('bank', BankProcessor);
