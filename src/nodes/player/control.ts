import { refuseAudio } from '../../pcm/audio.js';
import { FrameReader } from '../../pcm/frame-reader.js';
import { countFrames, deinterleave, type Frames, type Layout } from '../../pcm/samples.js';
import { LIMITS } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { emit } from '../node.js';
import type { Pending, RpcClient } from '../rpc/client.js';
import type { Message, PlayerCommands } from '../rpc/protocol.js';
import { type PlayerData, toPcmData, type WriteOptions } from './data.js';
import {
  type PlaybackPosition,
  type PlaybackResult,
  playedOf,
  Replies,
  type Reply,
  type ReplyName,
} from './replies.js';
import type { ResamplerPool } from './resampler-pool.js';

/** Milliseconds that `end` waits for a stopped context to run, as it may be about to. */
const GRACE = 500;

/** The main thread's half of a player: it turns data into replies, and keeps the promises. */
export class PlayerControl {
  readonly replies = new Replies();
  paused = false;
  /** Called when the queue has shrunk. */
  onProgress: () => void = () => {};
  private readonly reader: FrameReader;
  private halts: Pending<void>[] = [];
  private grace: ReturnType<typeof setTimeout> | undefined;

  /** `raw` is how bare samples are stored, with no rate: that is `defaultRate`, unless a write says. */
  constructor(
    readonly client: RpcClient<PlayerCommands>,
    private readonly resamplers: ResamplerPool,
    raw: Layout | undefined,
    private readonly channels: number,
    private readonly defaultRate: number,
  ) {
    this.reader = new FrameReader(raw);
    client.onMessage = (message) => this.receive(message);
    client.onStateChange = () => this.watchState();
  }

  write(data: PlayerData, { sampleRate, reply: name }: WriteOptions): void {
    const { replies } = this;
    this.client.check();
    if (replies.wasCleared(name)) return;
    const isNext = replies.open !== undefined && name !== undefined && name !== replies.open.name;
    const reader = isNext ? this.reader.fresh() : this.reader;
    const runs = reader.read(toPcmData(data));
    const open = isNext ? undefined : replies.open;
    const usualRate = sampleRate ?? open?.rate ?? this.defaultRate;
    const rates = runs.map(({ layout }) => layout.sampleRate || usualRate);
    const rate = rates[0] ?? (reader.layout?.sampleRate || usualRate);
    this.checkRuns(runs, rates, open && open.end > open.start ? open.rate : rate);
    if (runs.length > 0) this.resamplers.use(rate, (other) => replies.usesRate(other));
    if (isNext) this.end().catch(() => {});
    this.reader.commit(reader);
    this.enqueue(runs, name, rate);
  }

  async end(): Promise<PlaybackResult> {
    const { client, replies } = this;
    try {
      client.check();
    } catch (error) {
      return { ...this.afterStop(error, replies.open), finished: false };
    }
    if (replies.open) this.enqueue(this.reader.readRest(), undefined, replies.open.rate);
    const reply = replies.open ?? replies.begin(undefined, this.resamplers.rate);
    if (reply.end === reply.start) client.notify('begin', [reply.id, this.resamplers.rate]);
    client.notify('end', []);
    replies.open = undefined;
    this.reader.reset();
    const ending = client.wait<PlaybackResult>((pending) => Object.assign(reply, { ending: pending }), true);
    this.watchState();
    return ending;
  }

  async clear(pending?: readonly (ReplyName | undefined)[]): Promise<PlaybackPosition> {
    const { replies } = this;
    const { lastId, present } = replies;
    replies.clear(pending);
    this.reader.reset();
    this.setPaused(false);
    try {
      replies.update(await this.client.request('clear', []));
      // By now the present reply may be one that was written after the clear.
      const reply = replies.reported ?? present;
      if (replies.lastId === lastId) replies.present = reply;
      replies.settle(lastId, false, true);
      return playedOf(reply);
    } catch (error) {
      return this.afterStop(error, present);
    }
  }

  async pause(): Promise<void> {
    this.client.notify('setPaused', [true]);
    this.setPaused(true);
    const halt = this.client.wait<void>((pending) => this.halts.push(pending), true);
    this.watchState();
    return halt;
  }

  async resume(): Promise<void> {
    this.setPaused(false);
    await this.client.request('setPaused', [false]);
  }

  /** The context is about to run, so nothing is given up yet. */
  expectRendering(): Promise<unknown> {
    clearTimeout(this.grace);
    return this.client.request('measure', []);
  }

  stop(error: BinfoldError): void {
    clearTimeout(this.grace);
    this.replies.position = this.replies.written;
    this.replies.settle(Infinity, false, true, error.code === 'processor-failed' ? error : undefined);
    for (const { reject } of this.halts.splice(0)) reject(error);
  }

  private checkRuns(runs: readonly Frames[], rates: readonly number[], rate: number): void {
    if (runs.length === 0) return;
    if (rate === 0) refuseAudio('data', "has no rate, since the format is 'wav'. Pass { sampleRate } with it");
    const other = rates.find((each) => each !== rate);
    if (other)
      refuseAudio('data', `is at ${other} Hz, but its reply is at ${rate} Hz. Call end() before the rate changes`);
    const seconds = this.replies.bufferedSeconds + countFrames(runs) / rate;
    if (seconds <= LIMITS.queueSeconds) return;
    throw new BinfoldError(
      'queue-full',
      `This write would make the queue ${Math.ceil(seconds)} s long, but the limit is ${LIMITS.queueSeconds} s. None of it was taken; write it when bufferedFrames has fallen.`,
    );
  }

  /** A reply has its name from its first write on, and its rate for good from its first frame. */
  private enqueue(runs: readonly Frames[], name: ReplyName | undefined, rate: number): void {
    const { client, replies } = this;
    const reply = replies.open ?? replies.begin(name, rate);
    const frames = countFrames(runs);
    if (reply.end === reply.start) reply.rate = rate;
    if (frames === 0) return;
    if (reply.end === reply.start) {
      this.resamplers.use(rate, (other) => replies.usesRate(other));
      client.notify('begin', [reply.id, rate]);
    }
    const channels = deinterleave(runs, this.channels);
    client.notify(
      'write',
      [channels],
      channels.map(({ buffer }) => buffer),
    );
    replies.written += frames;
    reply.end = replies.written;
  }

  private setPaused(paused: boolean): void {
    this.paused = paused;
    if (!paused) this.endHalts();
  }

  private endHalts(): void {
    for (const { resolve } of this.halts.splice(0)) resolve();
  }

  /** A player that is gone has stopped playing, which is what was asked for. Only a failure is an error. */
  private afterStop(error: unknown, reply: Reply | undefined): PlaybackPosition {
    if (error instanceof BinfoldError && error.code !== 'processor-failed') return playedOf(reply);
    throw error;
  }

  private receive(message: Message): void {
    if (!('position' in message)) return;
    const { node, context } = this.client;
    const reply = this.replies.update(message);
    const played = playedOf(reply, message.played);
    if (message.type === 'ended') this.replies.settle(message.id, true, true);
    this.onProgress();
    if (message.type === 'halted') this.endHalts();
    else if (message.type === 'started')
      emit(node, message.type, { ...played, contextTime: message.frames / context.sampleRate });
    else if (message.type === 'skipped') emit(node, message.type, { ...played, skippedFrames: message.frames });
    else if (message.type !== 'progress') emit(node, message.type, played);
  }

  private watchState(): void {
    const { client, replies } = this;
    const { state } = client.context;
    clearTimeout(this.grace);
    if (state === 'running') return;
    // The answer comes after any report that is on its way. A line that is down has settled everything.
    const measure = (): Promise<unknown> =>
      client.request('measure', []).then(
        (progress) => replies.update(progress),
        () => {},
      );
    void measure().then(() => this.endHalts());
    const lastId = replies.lastId - Number(replies.open !== undefined);
    if (replies.isAwaited)
      this.grace = setTimeout(
        () => measure().then(() => replies.settle(lastId, false, false)),
        state === 'closed' ? 0 : GRACE,
      );
  }
}
