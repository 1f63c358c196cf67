import type { BinfoldError } from '../../shared/errors.js';
import type { Pending } from '../rpc/client.js';
import { isOffline } from '../rpc/context.js';
import type { PlayerControl } from './control.js';
import { type PlayerData, readWriteOptions, type WriteOptions } from './data.js';
import type { PlaybackResult, ReplyName } from './replies.js';
import { openSource, type Pieces, type PlayerSource } from './source.js';

/** Seconds of audio beyond which a source is not read. */
const READ_AHEAD = 60;

interface Job {
  readonly pieces: Pieces;
  readonly options: WriteOptions;
  readonly pending: Pending<PlaybackResult>;
}

/** Reads sources into a player, one after the other, each as a reply. */
export class Streamer {
  /** That of the last source that was taken. */
  lastEnding!: Promise<PlaybackResult>;
  /** The first is being read. */
  private jobs: Job[] = [];
  private wake: (() => void) | undefined;
  private idle: (() => void)[] = [];

  constructor(private readonly control: PlayerControl) {
    control.onProgress = () => this.wake?.();
  }

  get isReading(): boolean {
    return this.jobs.length > 0;
  }

  play(source: PlayerSource, options: WriteOptions | undefined): Promise<PlaybackResult> {
    const { client } = this.control;
    const count = this.jobs.length;
    const ending = client.wait<PlaybackResult>((pending) => {
      client.check();
      const job = { options: readWriteOptions(options), pieces: openSource(source), pending };
      if (this.jobs.push(job) === 1) void this.read(job);
    }, true);
    if (this.jobs.length > count) this.lastEnding = ending;
    return ending;
  }

  /** Resolves once no source is being read. */
  whenIdle(): Promise<void> {
    return this.isReading ? new Promise((resolve) => this.idle.push(resolve)) : Promise.resolve();
  }

  /** Gives up every source. `stop` must settle the reply that is open, and gets the names of all. */
  cancel<Result>(stop: (names: (ReplyName | undefined)[]) => Result, error?: BinfoldError): Result {
    const { jobs } = this;
    const { open } = this.control.replies;
    this.jobs = [];
    for (const [index, { pieces, pending, options }] of jobs.entries()) {
      pieces.cancel(error).catch(() => {});
      if (index === 0 && open) open.ending = pending;
      else if (error?.code === 'processor-failed') pending.reject(error);
      else
        pending.resolve({
          playedFrames: 0,
          ...(options.reply !== undefined && { reply: options.reply }),
          finished: false,
        });
    }
    this.moveOn();
    return stop(jobs.map(({ options }) => options.reply));
  }

  private async read(job: Job): Promise<void> {
    const { control } = this;
    const { pieces, options, pending } = job;
    let failure: { error: unknown } | undefined;
    if (control.replies.open) control.end().catch(() => {});
    try {
      while (!control.replies.wasCleared(options.reply)) {
        const { done, value } = await pieces.next();
        if (done || this.jobs[0] !== job) break;
        control.write(value as PlayerData, options);
        // An offline render waits for all of it.
        while (control.replies.bufferedSeconds >= READ_AHEAD && !isOffline(control.client.context))
          await new Promise<void>((wake) => Object.assign(this, { wake }));
        if (this.jobs[0] !== job) break;
      }
    } catch (error) {
      failure = { error };
    }
    if (this.jobs[0] !== job) return;
    pieces.cancel(failure?.error).catch(() => {});
    const ending = control.replies.wasCleared(options.reply)
      ? Promise.resolve({ playedFrames: 0, reply: options.reply, finished: false })
      : control.end();
    ending.then((result) => (failure ? pending.reject(failure.error) : pending.resolve(result)), pending.reject);
    this.jobs.shift();
    this.moveOn();
  }

  private moveOn(): void {
    if (this.isReading) void this.read(this.jobs[0]);
    else for (const resolve of this.idle.splice(0)) resolve();
  }
}
