import { Engine } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { PlayerCommands, Progress } from '../src/nodes/rpc/commands/player.js';
import { Playout, type PlayoutSettings } from '../src/runtime/player/playout.js';
import { FADE, ReplyResampler, type ReplyResamplerSettings } from '../src/runtime/player/reply-resampler.js';
import { WARM_UP_FRAMES, warmUp } from '../src/runtime/warm-up.js';
import { times } from '../src/shared/arithmetic.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor } from './engine-processor.js';
import { quantumStart } from './processor.js';
import { register } from './register.js';

/** Seconds between reports of the playback position. No report is sent if the position has not changed. */
const PROGRESS_INTERVAL = 0.02;

/**
 * The player's `AudioWorkletProcessor`. It passes the main thread's commands to a `Playout`, which holds and plays the
 * queue. It reports playback events and positions back to the main thread.
 */
class PlayerProcessor extends EngineProcessor<Engine, Playout> implements PlayerCommands {
  protected readonly Engine = Engine;
  private readonly progress = { type: 'progress' as const, id: 0, played: 0, frame: 0, skipped: 0 };
  private readonly interval = Math.ceil(PROGRESS_INTERVAL * sampleRate);
  private framesSinceReport = 0;

  *start(id: number, settings: PlayoutSettings, first: ReplyResamplerSettings): Steps<void> {
    if (this.isFirstUse()) {
      // Play some silence first, so that the JavaScript engine has compiled this code before real audio arrives.
      const silent = new Playout(settings, () => {});
      silent.resamplers.set(first.inputRate, this.createResampler(this.engine(id), first));
      silent.write(
        1,
        first.inputRate,
        times(settings.channels, () => new Float32Array(2 * first.inputQuantum)),
      );
      silent.end(1);
      yield* warmUp(WARM_UP_FRAMES, this.maxFramesPerCall, settings.channels, (outputs, frames) =>
        silent.render(outputs, 0, frames),
      );
      silent.drop(1);
    }
    const playout: Playout = new Playout(settings, (type, reply, at, skipped = 0) => {
      this.report({ type, id: reply?.id ?? 0, played: playout.playedOf(reply), frame: quantumStart() + at, skipped });
    });
    this.runtime = playout;
    this.addResampler(id, first);
  }

  addResampler(id: number, settings: ReplyResamplerSettings): void {
    this.started.resamplers.set(settings.inputRate, this.createResampler(this.takeEngine(id), settings));
  }

  dropResampler(rate: number): void {
    this.started.resamplers.get(rate)?.engine.release();
    this.started.resamplers.delete(rate);
  }

  addReply(id: number, endsByItself: boolean): void {
    this.started.add(id, endsByItself);
  }

  write(id: number, rate: number, channels: Float32Array[]): void {
    this.started.write(id, rate, channels);
  }

  end(id: number): void {
    this.started.end(id);
  }

  clear(ids: number[]): Progress {
    const reached = this.measure();
    for (const id of ids) this.runtime?.drop(id);
    return reached;
  }

  setPaused(paused: boolean): void {
    this.started.setPaused(paused);
  }

  setPrebuffer(seconds: number): void {
    this.started.prebuffer = seconds;
  }

  measure(): Progress {
    const reply = this.runtime?.replies.first;
    return this.runtime ? { id: reply?.id ?? 0, played: this.runtime.playedOf(reply) } : this.progress;
  }

  protected render(_inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    const { runtime: playout, progress } = this;
    if (!playout) return;
    playout.render(outputs[0], start, frames);
    this.framesSinceReport += frames;
    if (this.framesSinceReport < this.interval) return;
    this.framesSinceReport = 0;
    const reply = playout.replies.first;
    if (!reply) return;
    const played = playout.playedOf(reply);
    if (reply.id === progress.id && played === progress.played) return;
    progress.id = reply.id;
    progress.played = played;
    progress.frame = quantumStart() + start + frames;
    this.report(progress);
  }

  protected override release(): void {
    Object.assign(this.progress, this.measure());
    super.release();
  }

  private createResampler(engine: Engine, settings: ReplyResamplerSettings): ReplyResampler {
    return new ReplyResampler(engine, settings, sampleRate, this.maxFramesPerCall + Math.ceil(FADE * sampleRate));
  }
}

register('player', PlayerProcessor);
