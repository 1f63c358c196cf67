import { Engine } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { PlayerCommands, Progress } from '../src/nodes/link/protocol.js';
import { Playout, type PlayoutListener, type PlayoutSettings } from '../src/streaming/playout.js';
import { EngineProcessor } from './engine-processor.js';

/** Seconds between reports of the position, while it moves. */
const PROGRESS_INTERVAL = 0.02;

export class PlayerProcessor extends EngineProcessor<Engine> implements PlayerCommands, PlayoutListener {
  protected readonly Engine = Engine;
  private engine: Engine | undefined;
  private playout: Playout | undefined;
  /** The serial of each end that is still to be reached. */
  private ends: number[] = [];
  private readonly progress = { type: 'progress' as const, position: 0, played: 0 };
  private readonly interval = Math.ceil(PROGRESS_INTERVAL * sampleRate);
  private framesSinceReport = 0;

  start(settings: Omit<PlayoutSettings, 'quantum'>): void {
    this.engine = this.takeEngine();
    if (this.engine) this.playout = new Playout(this.engine, { ...settings, quantum: this.longestRun }, this);
  }

  write(channels: Float32Array[]): void {
    this.playout?.write(channels);
  }

  end(serial: number): void {
    this.ends.push(serial);
    this.playout?.end();
  }

  clear(): Progress {
    const reached = this.measure();
    this.ends = [];
    this.playout?.clear();
    return reached;
  }

  measure(): Progress {
    const { position, played } = this.playout ?? this.progress;
    return { position, played };
  }

  onUnderrun(): void {
    this.report({ type: 'underrun', ...this.measure() });
  }

  onEnded(): void {
    this.report({ type: 'ended', serial: this.ends.shift() as number, ...this.measure() });
  }

  protected render(_inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    const { playout, progress } = this;
    if (!playout) return;
    playout.render(outputs[0], start, frames);
    this.framesSinceReport += frames;
    if (this.framesSinceReport < this.interval) return;
    this.framesSinceReport = 0;
    if (playout.position === progress.position) return;
    progress.position = playout.position;
    progress.played = playout.played;
    this.report(progress);
  }

  protected override release(): void {
    super.release();
    Object.assign(this.progress, this.measure());
    this.engine?.release();
    this.engine = undefined;
    this.playout = undefined;
  }
}
