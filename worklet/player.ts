import { Engine } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { PlayerCommands, Progress } from '../src/nodes/rpc/protocol.js';
import { Playout, type PlayoutSettings } from '../src/runtime/player/playout.js';
import { FADE, ReplyResampler, type ReplyResamplerSettings } from '../src/runtime/player/reply-resampler.js';
import { times } from '../src/shared/arithmetic.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor, WARM_UP_FRAMES } from './engine-processor.js';
import { quantumStart } from './processor.js';

/** Seconds between reports of the position, while it moves. */
const PROGRESS_INTERVAL = 0.02;

export class PlayerProcessor extends EngineProcessor<Engine> implements PlayerCommands {
  protected readonly Engine = Engine;
  private playout: Playout | undefined;
  private readonly resamplers = new Map<number, ReplyResampler>();
  private readonly progress = { type: 'progress' as const, id: 0, position: 0, played: 0 };
  private readonly interval = Math.ceil(PROGRESS_INTERVAL * sampleRate);
  private framesSinceReport = 0;

  *start(settings: PlayoutSettings, first: ReplyResamplerSettings): Steps<void> {
    if (this.finished) return;
    const rehearsal = new Playout(settings, () => {});
    this.addResampler(first);
    rehearsal.begin(0, this.resamplers.get(first.inputRate) as ReplyResampler);
    rehearsal.write(times(settings.channels, () => new Float32Array(2 * first.inputQuantum)));
    rehearsal.end();
    yield* this.warmUp(WARM_UP_FRAMES / 2, settings.channels, (outputs, frames) =>
      rehearsal.render(outputs, 0, frames),
    );
    rehearsal.clear();
    this.playout = new Playout(settings, (type, frames) =>
      this.report({ type, frames: type === 'started' ? quantumStart() + frames : frames, ...this.measure() }),
    );
  }

  addResampler(settings: ReplyResamplerSettings): void {
    const engine = this.takeEngine();
    const longestPull = this.maxFramesPerCall + Math.ceil(FADE * sampleRate);
    if (engine) this.resamplers.set(settings.inputRate, new ReplyResampler(engine, settings, sampleRate, longestPull));
  }

  dropResampler(rate: number): void {
    this.resamplers.get(rate)?.engine.release();
    this.resamplers.delete(rate);
  }

  begin(id: number, rate: number): void {
    this.playout?.begin(id, this.resamplers.get(rate) as ReplyResampler);
  }

  write(channels: Float32Array[]): void {
    this.playout?.write(channels);
  }

  end(): void {
    this.playout?.end();
  }

  clear(): Progress {
    const reached = this.measure();
    this.playout?.clear();
    return reached;
  }

  setPaused(paused: boolean): void {
    this.playout?.setPaused(paused);
  }

  setPrebuffer(seconds: number): void {
    if (this.playout) this.playout.prebuffer = seconds;
  }

  measure(): Progress {
    const { position, played } = this.playout ?? this.progress;
    return { id: this.playout?.replyId ?? this.progress.id, position, played };
  }

  protected render(_inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    const { playout, progress } = this;
    if (!playout) return;
    playout.render(outputs[0], start, frames);
    this.framesSinceReport += frames;
    if (this.framesSinceReport < this.interval) return;
    this.framesSinceReport = 0;
    if (playout.position === progress.position) return;
    progress.id = playout.replyId;
    progress.position = playout.position;
    progress.played = playout.played;
    this.report(progress);
  }

  protected override release(): void {
    super.release();
    Object.assign(this.progress, this.measure());
    for (const rate of this.resamplers.keys()) this.dropResampler(rate);
    this.playout = undefined;
  }
}
