import { Engine } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { Piece } from '../src/model/piece.js';
import type { Plan } from '../src/model/plan.js';
import type { Routing } from '../src/model/routing.js';
import type { Call, EngineCommands, Report } from '../src/nodes/link/protocol.js';

const Base = typeof AudioWorkletProcessor === 'function' ? AudioWorkletProcessor : (Object as never);

/** Runs its controller's calls, and turns any exception into a report, so that the audio thread never throws. */
export abstract class Processor extends Base {
  private alive = true;

  constructor() {
    super();
    this.port.onmessage = ({ data }: MessageEvent<Call>) => this.answer(data);
  }

  protected abstract render(inputs: readonly Channels[], outputs: readonly Channels[]): void;

  protected abstract release(): void;

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    try {
      if (this.alive) this.render(inputs, outputs);
    } catch (error) {
      this.fail(error);
    }
    return this.alive;
  }

  dispose(): void {
    this.alive = false;
    this.port.onmessage = null;
    this.release();
  }

  protected report(report: Report): void {
    this.port.postMessage(report);
  }

  private answer(call: Call): void {
    try {
      const value: unknown = Reflect.apply(Reflect.get(this as object, call.method), this, call.inputs);
      if (call.id !== undefined) this.report({ type: 'answer', id: call.id, value });
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.report({ type: 'failure', message: String(error) });
    this.dispose();
  }
}

/** A processor that is sent engines. */
export abstract class EngineProcessor extends Processor implements EngineCommands {
  private arriving: Engine | undefined;

  build(plan: Plan, routing: Routing): void {
    this.arriving?.release();
    this.arriving = new Engine(plan, routing);
  }

  load(pieces: Piece[]): void {
    for (const piece of pieces) this.arriving?.load(piece);
  }

  claimPages(): boolean {
    return this.arriving?.claimPages() ?? false;
  }

  override dispose(): void {
    this.takeEngine()?.release();
    super.dispose();
  }

  /** The engine last built, which is the caller's from then on. */
  protected takeEngine(): Engine {
    const engine = this.arriving as Engine;
    this.arriving = undefined;
    return engine;
  }
}
