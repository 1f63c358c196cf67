import { refuseAudio } from '../../pcm/audio.js';
import { FrameReader } from '../../pcm/frame-reader.js';
import { countFrames, deinterleave, type Frames, type Layout } from '../../pcm/samples.js';
import { LIMITS } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { emit } from '../node.js';
import type { Pending, RpcClient } from '../rpc/client.js';
import type { PlayerCommands, Progress } from '../rpc/commands/player.js';
import { isOffline } from '../rpc/context.js';
import type { Message } from '../rpc/protocol.js';
import type { PlayerData, ReplyName, WriteOptions } from './data.js';
import { type ClearResult, type PlaybackPosition, type PlaybackResult, Reply, settleWith } from './reply.js';
import { ReplyList } from './reply-list.js';
import type { ResamplerPool } from './resampler-pool.js';
import { openSource, type PlayerSource } from './source.js';
import { type ReplySink, SourceFeeder } from './source-feeder.js';

/** Milliseconds to wait for a suspended context to start running, before `end` and `play` resolve as unfinished. */
const RESUME_TIMEOUT = 500;

/** The player's defaults for data that does not describe itself. */
export interface PlayerInput {
  /** The layout of samples that have no header. Undefined if the player's format is 'wav'. */
  readonly raw: Layout | undefined;
  /** The default sample rate, or 0 if there is none. */
  readonly rate: number;
  readonly channels: number;
}

function nothingPlayed(reply: ReplyName | undefined): PlaybackPosition {
  return { playedFrames: 0, ...(reply !== undefined && { reply }) };
}

/** Released programs send the result of `clear` to servers as JSON, so its JSON must hold only the position. */
function clearResult(position: PlaybackPosition, interrupted: boolean): ClearResult {
  return Object.defineProperty({ ...position, interrupted }, 'toJSON', { value: () => position });
}

/**
 * The part of a player that runs on the main thread. It keeps the queue of replies in step with the audio thread's. A
 * reply is one continuous piece of audio, such as one answer of a voice service.
 */
export class Player {
  readonly replies = new ReplyList();
  paused = false;
  private lastId = 0;
  private readonly pausing: Pending<void>[] = [];
  private readonly feeder: SourceFeeder;

  constructor(
    private readonly client: RpcClient<PlayerCommands>,
    private readonly resamplers: ResamplerPool,
    private readonly input: PlayerInput,
  ) {
    const sink: ReplySink = {
      append: (reply, data, options) => this.append(reply, data, options),
      onEnd: (reply) => {
        if (reply.source && !client.error) this.close(reply);
        this.watchContext();
      },
      onFull: () => this.watchContext(),
    };
    this.feeder = new SourceFeeder(this.replies, sink, input.raw, isOffline(client.context));
    client.onMessage = (message) => this.receive(message);
    client.onStateChange = () => this.watchContext();
    client.onClose((error) => this.stop(error));
    resamplers.isInUse = (rate) => this.replies.queued.some((reply) => reply.rate === rate);
    resamplers.onFailure = (rate, error) => this.refuseRate(rate, error);
  }

  write(data: PlayerData, options: WriteOptions): void {
    const { replies } = this;
    const { reply: name } = options;
    this.client.check();
    if (replies.wasCleared(name)) return;
    if (name === undefined ? replies.reading : replies.find(name)?.source)
      refuseAudio(
        'data',
        'cannot be written while play is reading a source. Wait for play() to finish, or pass a new name as { reply }',
      );
    const { latest } = replies;
    const continues = latest?.state === 'open' && (name === undefined || name === latest.name);
    this.append(continues ? latest : this.createReply(name), data, options);
  }

  async play(source: PlayerSource | PromiseLike<PlayerSource>, options: WriteOptions): Promise<PlaybackResult> {
    const reply = this.createReply(options.reply);
    reply.source =
      'then' in Object(source)
        ? Promise.resolve(source).then((arrived) => openSource(arrived))
        : Promise.resolve(openSource(source as PlayerSource));
    if (this.client.error || this.replies.wasCleared(reply.name)) {
      reply.cancelSource();
      this.client.check();
      return { ...reply.position, finished: false };
    }
    this.add(reply);
    void this.feeder.feed(reply, reply.source, options);
    return this.waitFor(reply);
  }

  async end(name: ReplyName | undefined): Promise<PlaybackResult> {
    const isGone = this.hasStopped();
    const reply = this.replies.find(name);
    if (reply) {
      if (!reply.source) this.close(reply);
      return this.waitFor(reply);
    }
    const outcome = this.replies.outcomeOf(name);
    if (outcome) return new Promise((resolve, reject) => settleWith(outcome, { resolve, reject }));
    return { ...nothingPlayed(name), finished: !isGone && !this.replies.wasCleared(name) };
  }

  async clear(name: ReplyName | undefined): Promise<ClearResult> {
    const { replies } = this;
    const isGone = this.hasStopped();
    const meant = replies.queued.filter((reply) => name === undefined || reply.name === name);
    const dropped = meant.filter(({ state }) => state !== 'cleared');
    const last = name === undefined ? replies.lastPlayed : replies.outcomeOf(name);
    const endsPause = !replies.front || dropped.includes(replies.front);
    for (const each of [name, ...dropped.map((reply) => reply.name)]) replies.noteCleared(each);
    const dropping = isGone ? undefined : this.drop(dropped);
    if (endsPause && this.paused) this.resume().catch(() => {});
    await dropping;
    // A reply that played to its end before the audio thread received the call was not interrupted.
    const reached = meant.find(({ state }) => state === 'cleared') ?? meant.at(-1) ?? last;
    const interrupted = dropped.some(({ state }) => state === 'cleared');
    return clearResult(reached?.position ?? nothingPlayed(name), interrupted);
  }

  async pause(): Promise<void> {
    this.client.notify('setPaused', [true]);
    this.paused = true;
    const halted = this.client.wait<void>((pending) => this.pausing.push(pending), true);
    this.watchContext();
    return halted;
  }

  resume(): Promise<void> {
    this.paused = false;
    this.resolvePauses();
    return this.client.request('setPaused', [false]);
  }

  /**
   * Resolves once the processor has all the audio and all the resamplers. An offline context waits for this before it
   * renders. The replies' timers are stopped, because the context is about to run.
   */
  async prepareRendering(): Promise<void> {
    const stopTimers = (): void => {
      for (const reply of this.replies.queued) reply.stopTimer();
    };
    for (stopTimers(); this.replies.reading; stopTimers()) await this.feeder.nextChange();
    await this.resamplers.ready;
    await this.client.request('measure', []);
  }

  private createReply(name: ReplyName | undefined): Reply {
    return new Reply(++this.lastId, name, new FrameReader(this.input.raw, true));
  }

  /** Adds a reply to the queue, unless it was added before. A previous reply that came from `write` is closed. */
  private add(reply: Reply): void {
    const { latest } = this.replies;
    if (latest && latest.id >= reply.id) return;
    if (latest && !latest.source) this.close(latest);
    this.replies.add(reply);
    this.client.notify('addReply', [reply.id, !reply.source]);
  }

  /**
   * Decodes data and queues it. If this method throws, none of the data is queued. When the data is refused because it
   * is not PCM, the empty reply is still added, so that later writes to the reply are refused too.
   */
  private append(reply: Reply, data: PlayerData, options: WriteOptions): void {
    try {
      const { runs, rate } = reply.read(data, options, this.input.rate);
      if (runs.length > 0) this.checkCapacity(countFrames(runs) / rate);
      if (runs.length > 0) this.resamplers.use(rate);
      reply.commit(rate);
      this.send(reply, runs);
    } catch (error) {
      if (reply.reader.refusal) this.send(reply, []);
      throw error;
    }
  }

  private checkCapacity(addedSeconds: number): void {
    const seconds = this.replies.bufferedSeconds() + addedSeconds;
    if (seconds <= LIMITS.queueSeconds) return;
    throw new BinfoldError(
      'queue-full',
      `This write would make the queue ${Math.ceil(seconds)} s long, but the limit is ${LIMITS.queueSeconds} s. Nothing was queued. Write the data again when bufferedFrames is lower.`,
    );
  }

  private send(reply: Reply, runs: readonly Frames[]): void {
    const frames = countFrames(runs);
    const channels = frames > 0 ? deinterleave(runs, this.input.channels) : [];
    const buffers = channels.map(({ buffer }) => buffer);
    this.add(reply);
    this.client.notify('write', [reply.id, reply.rate, channels], buffers);
    reply.frames += frames;
  }

  /** Marks the end of a reply's data, so that the audio thread plays the reply to its last frame. */
  private close(reply: Reply): void {
    if (reply.state !== 'open') return;
    const runs = reply.readRest();
    reply.state = 'closed';
    reply.cancelSource(reply.failure?.error);
    if (runs.length > 0 && reply.rate > 0) {
      this.resamplers.use(reply.rate);
      this.send(reply, runs);
    }
    this.client.notify('end', [reply.id]);
    // A failed reply normally rejects after its audio has played. This reply has no audio, so it rejects now.
    if (reply.failure && reply.frames === 0) reply.settle();
    this.feeder.wake();
  }

  /** Drops replies. They stay in the list until the audio thread has reported how much of them was played. */
  private async drop(dropped: readonly Reply[]): Promise<void> {
    const { replies } = this;
    const [first] = replies.queued;
    if (dropped.includes(first)) replies.lastPlayed = first;
    for (const reply of dropped) {
      reply.state = 'cleared';
      reply.cancelSource();
    }
    this.feeder.wake();
    const reached = await this.client.request('clear', [dropped.map(({ id }) => id)]).then(
      (progress) => this.update(progress),
      () => void this.hasStopped(),
    );
    if (reached && dropped.includes(reached)) replies.lastPlayed = reached;
    for (const reply of dropped) replies.remove(reply);
  }

  private refuseRate(rate: number, error: unknown): void {
    const refused = this.replies.queued.filter((reply) => reply.rate === rate && reply.state !== 'cleared');
    for (const reply of refused) reply.failure = { error };
    this.drop(refused).catch(() => {});
  }

  private waitFor(reply: Reply): Promise<PlaybackResult> {
    const result = this.client.wait<PlaybackResult>((pending) => reply.waiting.push(pending), true);
    if (this.replies.queued.includes(reply)) this.watchContext();
    else reply.settle();
    return result;
  }

  private resolvePauses(): void {
    for (const { resolve } of this.pausing.splice(0)) resolve();
  }

  /**
   * Returns whether the node was disposed of or its context closed. `end` and `clear` still resolve in that case,
   * because playback has stopped. Throws if the processor failed.
   */
  private hasStopped(): boolean {
    try {
      this.client.check();
      return false;
    } catch (error) {
      if ((error as BinfoldError).code === 'processor-failed') throw error;
      return true;
    }
  }

  private stop(error: BinfoldError): void {
    const { replies } = this;
    replies.lastPlayed = replies.front ?? replies.lastPlayed;
    for (const reply of [...replies.queued]) {
      reply.state = 'cleared';
      if (error.code === 'processor-failed') reply.failure = { error };
      reply.cancelSource(error);
      replies.remove(reply);
    }
    for (const { reject } of this.pausing.splice(0)) reject(error);
    this.feeder.wake();
  }

  /** Stores a reported position, and returns its reply. Returns undefined if the reply has left the list. */
  private update({ id, played }: Progress): Reply | undefined {
    const reply = this.replies.queued.find((each) => each.id === id);
    if (reply) reply.played = played;
    return reply;
  }

  private receive(message: Message): void {
    if (!('played' in message)) return;
    const { node, context } = this.client;
    const reply = this.update(message);
    if (message.type === 'halted') this.resolvePauses();
    if (!reply) return;
    const { position } = reply;
    this.feeder.wake();
    if (message.type === 'closed') {
      this.close(reply);
    } else if (message.type === 'started') {
      reply.hasStarted = true;
      emit(node, 'started', { ...position, contextTime: message.frames / context.sampleRate });
    } else if (message.type === 'skipped') {
      reply.skipped += message.frames;
      emit(node, 'skipped', { ...position, skippedFrames: message.frames });
    } else if (message.type === 'underrun' || message.type === 'ended') {
      if (message.type === 'ended') this.finish(reply);
      emit(node, message.type, position);
    }
  }

  private finish(reply: Reply): void {
    // A write was on its way when `endAfter` ended the reply. The audio thread plays those frames as a new reply with
    // the same id, so the counts start again.
    const rest = reply.frames - reply.played - reply.skipped;
    if (rest > 0) {
      Object.assign(reply, { frames: rest, played: 0, skipped: 0, hasStarted: false });
      return;
    }
    reply.state = 'ended';
    this.replies.lastPlayed = reply;
    this.replies.remove(reply);
  }

  /** Makes sure that no promise waits forever for a context that is not running. */
  private watchContext(): void {
    const { client, replies } = this;
    const { state } = client.context;
    // The answer to 'measure' arrives after all earlier reports. A rejection is ignored, because it means that the
    // client has closed, which settles every promise.
    const measure = (): Promise<unknown> =>
      client.request('measure', []).then(
        (progress) => this.update(progress),
        () => {},
      );
    if (state !== 'running') void measure().then(() => this.resolvePauses());
    const isFull = state !== 'running' && this.feeder.isFull;
    for (const reply of replies.queued) {
      if (state === 'running' || state === 'closed') reply.stopTimer();
      if (state === 'running' || reply.waiting.length === 0 || (reply.source && !isFull)) continue;
      reply.timer ??= setTimeout(() => measure().then(() => reply.settle()), state === 'closed' ? 0 : RESUME_TIMEOUT);
    }
  }
}
