import type { Engine } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { PlayerCommands, Progress } from '../src/nodes/link/protocol.js';
import { Playout, type PlayoutListener, type PlayoutSettings } from '../src/streaming/playout.js';
import { EngineProcessor } from './processor.js';

/** Seconds between reports of the position, while it moves. */
const PROGRESS_INTERVAL = 0.02;

export class PlayerProcessor extends EngineProcessor implements PlayerCommands, PlayoutListener {
  private engine: Engine | undefined;
  private playout: Playout | undefined;
  /** The serial of each end that is still to be reached. */
  private ends: number[] = [];
  private readonly progress = { type: 'progress' as const, position: 0, played: 0 };
  private interval = 1;
  private quanta = 0;

  start(settings: PlayoutSettings): void {
    this.engine = this.takeEngine();
    this.playout = new Playout(this.engine, settings, this);
    this.interval = Math.ceil((PROGRESS_INTERVAL * sampleRate) / settings.quantum);
  }

  write(channels: Float32Array[]): void {
    this.playout?.write(channels);
  }

  end(serial: number): void {
    this.ends.push(serial);
    this.playout?.end();
  }

  clear(): Progress {
    this.ends = [];
    this.playout?.clear();
    return this.measure();
  }

  measure(): Progress {
    const { position, played } = this.playout as Playout;
    return { position, played };
  }

  onUnderrun(): void {
    this.report({ type: 'underrun', ...this.measure() });
  }

  onEnded(): void {
    this.report({ type: 'ended', serial: this.ends.shift() as number, ...this.measure() });
  }

  protected render(_inputs: readonly Channels[], outputs: readonly Channels[]): void {
    const { playout, progress } = this;
    if (!playout) return;
    playout.render(outputs[0]);
    this.quanta = (this.quanta + 1) % this.interval;
    if (this.quanta > 0 || playout.position === progress.position) return;
    progress.position = playout.position;
    progress.played = playout.played;
    this.report(progress);
  }

  protected release(): void {
    this.engine?.release();
    this.engine = undefined;
    this.playout = undefined;
  }
}
