/**
 * The main thread's part of a player. A player plays a queue of replies. A reply is one continuous piece of audio, such
 * as one answer of a voice service. It comes from calls of `write`, or from one source passed to `play`.
 *
 * A reply is open while it accepts more data. Closing it marks the end of its data, and it then plays to its last
 * frame. Dropping it removes it from the queue without playing the rest.
 */

import { refuseAudio } from '../../pcm/audio.js';
import { FrameReader } from '../../pcm/frame-reader.js';
import { countFrames, deinterleave, type Frames, type Layout } from '../../pcm/samples.js';
import { LIMITS, show } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { emit } from '../node.js';
import type { Pending, RpcClient } from '../rpc/client.js';
import type { PlayerCommands, PlayerReport, Progress } from '../rpc/commands/player.js';
import { isOffline } from '../rpc/context.js';
import type { Message } from '../rpc/protocol.js';
import type { PlayerData, ReplyName, WriteOptions } from './data.js';
import { Playhead } from './playhead.js';
import { type ClearResult, type PlaybackPosition, type PlaybackResult, Reply, settleWith } from './reply.js';
import { ReplyList } from './reply-list.js';
import type { ResamplerPool } from './resampler-pool.js';
import { openSource, type PlayerSource, type PlayOptions } from './source.js';
import { type ReplySink, SourceFeeder } from './source-feeder.js';
import { SuspensionWatch } from './suspension-watch.js';

/** The player's options that apply to incoming data. A WAV header or the options of a call can override them. */
export interface PlayerInput {
  /** The layout of samples that have no header. Undefined if the player's format is 'wav'. */
  readonly raw: Layout | undefined;
  /** The default sample rate in Hz, or 0 if there is none. */
  readonly rate: number;
  readonly channels: number;
  /** Whether to refuse data that looks like compressed audio, text or another sample format. */
  readonly detect: boolean;
}

function nothingPlayed(reply: ReplyName | undefined): PlaybackPosition {
  return { playedFrames: 0, ...(reply !== undefined && { reply }) };
}

/**
 * Builds the result of `clear`. Its `toJSON` method leaves out `interrupted`. Programs written before that property
 * existed send the result to servers as JSON, and their messages must not change.
 */
function clearResult(position: PlaybackPosition, interrupted: boolean): ClearResult {
  return Object.defineProperty({ ...position, interrupted }, 'toJSON', { value: () => position });
}

/**
 * Decodes incoming audio, sends it to the audio thread, and keeps a record of each reply in the audio thread's queue.
 */
export class Player {
  readonly replies = new ReplyList();
  readonly playhead: Playhead;
  private lastId = 0;
  private readonly pausing: Pending<void>[] = [];
  private readonly feeder: SourceFeeder;
  private readonly suspension: SuspensionWatch;

  constructor(
    private readonly client: RpcClient<PlayerCommands>,
    private readonly resamplers: ResamplerPool,
    private readonly input: PlayerInput,
  ) {
    const sink: ReplySink = {
      append: (reply, data, options) => this.append(reply, data, options),
      onEnd: (reply) => {
        if (reply.source && !client.error) this.close(reply);
        this.suspension.check(reply);
      },
      onFull: () => this.suspension.check(),
    };
    this.feeder = new SourceFeeder(this.replies, sink, input, isOffline(client.context));
    this.playhead = new Playhead(client.node, client.context, this.replies);
    this.suspension = new SuspensionWatch(
      client.context,
      this.replies,
      () => this.feeder.isFull,
      () => this.measure(),
    );
    client.onMessage = (message) => this.receive(message);
    client.onStateChange = () => {
      this.suspension.restart();
      this.resolvePausesIfSuspended();
    };
    client.onClose((error) => this.stop(error));
    resamplers.isInUse = (rate) => this.replies.buffered.hasRate(rate);
    resamplers.onFailure = (rate, error) => this.refuseRate(rate, error);
  }

  write(data: PlayerData, options: WriteOptions): void {
    const { replies } = this;
    const { reply: name } = options;
    this.client.check();
    if (replies.names.dropsDataOf(name)) return;
    if (name === undefined ? replies.reading : replies.find(name)?.source)
      refuseAudio(
        'data',
        'cannot be written while play is reading a source. Wait for play() to finish, or pass a new name as { reply }',
        'reply',
      );
    const { latest } = replies;
    const continues = latest?.state === 'open' && (name === undefined || name === latest.name);
    this.append(continues ? latest : this.createReply(name), data, options);
  }

  async play(source: PlayerSource | PromiseLike<PlayerSource>, options: PlayOptions): Promise<PlaybackResult> {
    const reply = this.createReply(options.reply);
    reply.source =
      'then' in Object(source)
        ? Promise.resolve(source).then((arrived) => openSource(arrived))
        : Promise.resolve(openSource(source as PlayerSource));
    if (this.client.error || this.replies.names.dropsDataOf(reply.name)) {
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
    this.warnOfOtherType(name);
    const reply = this.replies.find(name);
    if (reply) {
      if (!reply.source) this.close(reply);
      return this.waitFor(reply);
    }
    const outcome = this.replies.names.outcomeOf(name);
    if (outcome) return new Promise((resolve, reject) => settleWith(outcome, { resolve, reject }));
    return { ...nothingPlayed(name), finished: !isGone && !this.replies.names.wasCleared(name) };
  }

  async clear(name: ReplyName | undefined): Promise<ClearResult> {
    const { replies } = this;
    const isGone = this.hasStopped();
    this.warnOfOtherType(name);
    const dropped = replies.select(name);
    const last = name === undefined ? replies.current : replies.find(name);
    const outcome = replies.names.outcomeOf(name);
    // If `clear` is called twice in quick succession, `last` may be a reply that the audio thread has yet to drop.
    // Playback can reach the next reply before the first call takes effect. The result must then describe the reply
    // that playback reached, which `drop` stores in `lastPlayed`.
    const mayMoveOn = name === undefined && last !== undefined && replies.get(last.id) !== undefined;
    const endsPause = !replies.front || dropped[0] === replies.front;
    replies.names.noteCleared([name, ...dropped.map((reply) => reply.name)]);
    const dropping = isGone ? undefined : this.drop(dropped);
    if (endsPause && this.playhead.paused) this.resume().catch(() => {});
    await dropping;
    // A reply may finish just before the audio thread receives the command. Its state is then 'ended', and it does not
    // count as interrupted.
    const interrupted = dropped.find(({ state }) => state === 'cleared');
    const reached = interrupted ?? dropped.at(-1) ?? (mayMoveOn ? replies.lastPlayed : undefined) ?? last ?? outcome;
    return clearResult(reached?.position ?? nothingPlayed(name), interrupted !== undefined);
  }

  async reset(): Promise<void> {
    const clearing = this.clear(undefined);
    this.replies.forget();
    await clearing;
  }

  async pause(): Promise<void> {
    this.client.notify('setPaused', [true]);
    this.playhead.setPaused(true);
    const halted = this.client.wait<void>((pending) => this.pausing.push(pending), true);
    this.resolvePausesIfSuspended();
    return halted;
  }

  resume(): Promise<void> {
    this.playhead.setPaused(false);
    this.resolvePauses();
    return this.client.request('setPaused', [false]);
  }

  /**
   * Resolves once the audio thread has received all the audio, and has built the resamplers for it. An offline context
   * waits for this promise before it renders.
   */
  prepareRendering(): Promise<void> {
    return this.suspension.hold(this.sendEverything());
  }

  private async sendEverything(): Promise<void> {
    while (this.replies.reading) await this.feeder.nextChange();
    await this.resamplers.ready;
    await this.client.request('measure', []);
  }

  /** Logs a warning if no reply has the name, but a reply's name differs from it only in type, as 1 does from '1'. */
  private warnOfOtherType(name: ReplyName | undefined): void {
    const other = typeof name === 'string' ? Number(name) : String(name);
    if (name === undefined || String(other) !== String(name) || this.replies.find(name) || !this.replies.find(other))
      return;
    console.warn(
      `binfold: no reply is named ${show(name)}, but one is named ${show(other)}. Use the same type for both.`,
    );
  }

  private createReply(name: ReplyName | undefined): Reply {
    return new Reply(++this.lastId, name, new FrameReader(this.input.raw, true, this.input.detect));
  }

  /**
   * Adds a reply to the queue, unless it is there already. If the previous reply came from `write`, it is closed, so
   * that it accepts no more data.
   */
  private add(reply: Reply): void {
    const { latest } = this.replies;
    if (this.replies.get(reply.id)) return;
    if (latest && !latest.source) this.close(latest);
    this.replies.add(reply);
    this.client.notify('addReply', [reply.id, !reply.source]);
    this.playhead.updateState();
  }

  /**
   * Decodes data and queues it. If this method throws, none of the data is queued. If the data is refused for not being
   * PCM, the reply is still added to the queue. Later writes then go to the same reply, and are refused too.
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
    this.replies.setCounts(reply, { frames: reply.frames + frames });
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
    // The promises of a failed reply normally reject after its audio has played. If it has no audio, reject them now.
    if (reply.failure && reply.frames === 0) reply.settle();
    this.feeder.wake();
  }

  /**
   * Drops replies from the queue. Their records stay in `this.replies` until the audio thread has reported how much of
   * each was played.
   */
  private async drop(dropped: readonly Reply[]): Promise<void> {
    const { replies } = this;
    if (replies.front && dropped[0] === replies.front) {
      replies.setLastPlayed(replies.front);
      this.playhead.interrupt();
    }
    for (const reply of dropped) {
      replies.startDropping(reply);
      reply.cancelSource();
    }
    this.playhead.updateState();
    this.feeder.wake();
    const reached = await this.client.request('clear', [dropped.map(({ id }) => id)]).then(
      (progress) => this.update(progress),
      () => void this.hasStopped(),
    );
    if (reached && dropped.includes(reached)) replies.setLastPlayed(reached);
    for (const reply of dropped) replies.remove(reply);
  }

  private refuseRate(rate: number, error: unknown): void {
    const refused = [...this.replies.queued].filter((reply) => reply.rate === rate);
    for (const reply of refused) reply.failure = { error };
    this.drop(refused).catch(() => {});
  }

  private waitFor(reply: Reply): Promise<PlaybackResult> {
    const result = this.client.wait<PlaybackResult>((pending) => reply.waiting.push(pending), true);
    if (this.replies.get(reply.id)) this.suspension.check(reply);
    else reply.settle();
    return result;
  }

  private resolvePauses(): void {
    for (const { resolve } of this.pausing.splice(0)) resolve();
  }

  /**
   * Resolves the promises of `pause` if the context is not running. They normally wait for the fade-out, which cannot
   * finish in such a context. The output is already silent.
   */
  private resolvePausesIfSuspended(): void {
    if (this.client.context.state !== 'running') void this.measure().then(() => this.resolvePauses());
  }

  /**
   * Asks the audio thread for the playback position, and stores it. The request fails only if the node has shut down.
   * That failure is ignored, because shutting down resolves or rejects all the player's promises anyway.
   */
  private measure(): Promise<unknown> {
    return this.client.request('measure', []).then(
      (progress) => this.update(progress),
      () => {},
    );
  }

  /**
   * Returns true if the node was disposed of or its context was closed. These cases do not throw, because `end` and
   * `clear` must still resolve after them. Throws if the audio thread's processor failed.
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
    if (replies.front) replies.setLastPlayed(replies.front);
    for (const reply of replies.all) {
      replies.startDropping(reply);
      if (error.code === 'processor-failed') reply.failure = { error };
      reply.cancelSource(error);
      replies.remove(reply);
    }
    for (const { reject } of this.pausing.splice(0)) reject(error);
    this.playhead.stop();
    this.feeder.wake();
  }

  /**
   * Stores a position that the audio thread reported. Returns the reply that the position is in, or `undefined` if that
   * reply has already been removed.
   */
  private update({ id, played }: Progress): Reply | undefined {
    const reply = this.replies.get(id);
    if (reply) this.replies.setPlayed(reply, played);
    return reply;
  }

  private receive(message: Message): void {
    if (!('played' in message)) return;
    const { node, context } = this.client;
    const reply = this.update(message);
    const position = reply?.position;
    if (reply) this.apply(message, reply);
    this.playhead.follow(message, reply);
    if (message.type === 'halted') this.resolvePauses();
    if (!position) return;
    this.feeder.wake();
    if (message.type === 'started')
      emit(node, 'started', { ...position, contextTime: message.frame / context.sampleRate });
    else if (message.type === 'skipped') emit(node, 'skipped', { ...position, skippedFrames: message.skipped });
    else if (message.type === 'underrun' || message.type === 'ended') emit(node, message.type, position);
  }

  /** Updates the record of a reply after an event on the audio thread. */
  private apply(report: PlayerReport, reply: Reply): void {
    if (report.type === 'closed') this.close(reply);
    else if (report.type === 'started') reply.hasStarted = true;
    else if (report.type === 'skipped') this.replies.setCounts(reply, { skipped: reply.skipped + report.skipped });
    else if (report.type === 'ended') this.finish(reply);
  }

  private finish(reply: Reply): void {
    // The audio thread may end a reply because of the option `endAfter` while a write is still on its way there. It
    // then plays the late frames as a new reply with the same id. So if frames remain unplayed, keep this record for
    // the new reply, and restart its counts.
    const rest = reply.bufferedFrames;
    if (rest > 0) {
      this.replies.setCounts(reply, { frames: rest, played: 0, skipped: 0 });
      reply.hasStarted = false;
      return;
    }
    reply.state = 'ended';
    this.replies.setLastPlayed(reply);
    this.replies.remove(reply);
  }
}
