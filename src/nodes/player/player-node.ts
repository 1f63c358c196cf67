import { player as scripts } from 'virtual:worklet';
import { FORMATS } from '../../pcm/formats.js';
import { rawLayout } from '../../pcm/samples.js';
import { checkResamplerOptions } from '../../prepare/resampler.js';
import type { PlayoutSettings } from '../../runtime/player/playout.js';
import { checkChoice, checkFlag, checkNumber, checkRate, refuse } from '../../shared/checks.js';
import { runStepsInTasks } from '../../shared/tasks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { createNode } from '../create-node.js';
import type { BinfoldNode } from '../node.js';
import { PCM_OPTIONS, type PcmOptions, resolvePcmHost } from '../pcm-options.js';
import type { RpcClient } from '../rpc/client.js';
import type { PlayerCommands } from '../rpc/commands/player.js';
import { isOffline } from '../rpc/context.js';
import { holdRendering } from '../rpc/hold-rendering.js';
import type { AnyContext, NodeIn } from '../rpc/host.js';
import {
  checkName,
  checkReplyName,
  checkWriteOptions,
  type PlayerData,
  type ReplyName,
  type ReplyOptions,
  type WriteOptions,
} from './data.js';
import { Player } from './player.js';
import type { PlayerState } from './playhead.js';
import type { ClearResult, PlaybackPosition, PlaybackResult } from './reply.js';
import { prepareReplyResampler, ResamplerPool } from './resampler-pool.js';
import { checkPlayOptions, type PlayerSource, type PlayOptions } from './source.js';

/**
 * Options that control when a player starts to play, and how long its queue may be. A reply is one continuous piece of
 * audio, such as one answer of a voice service.
 */
export interface PlayerBufferOptions {
  /**
   * Seconds of audio that must be queued before a reply starts. The same amount is needed to continue after the queue
   * has run empty (an underrun). Up to 60. Default 0.05.
   */
  prebuffer?: number;
  /**
   * After this many seconds without a write, queued audio plays even if it is shorter than `prebuffer`. The reply still
   * accepts more data. Default: no limit.
   */
  maxWait?: number;
  /**
   * After this many seconds without a write, the reply ends. Use it for a service that does not mark the end of a
   * reply. Default: no limit.
   */
  endAfter?: number;
  /**
   * Keeps the queue's length near `prebuffer` by playing up to 0.2 % faster or slower. Use it for an endless stream,
   * such as a call, whose sender's clock drifts against the context's clock. Default false.
   */
  live?: boolean;
  /**
   * If the queue is longer than this many seconds, the oldest audio is skipped until `prebuffer` seconds remain.
   * Requires `live`. Default: no limit.
   */
  maxDelay?: number;
}

/** Options of {@link createPlayerNode}. */
export interface PlayerOptions extends PcmOptions, PlayerBufferOptions {
  /** Whether to refuse data that looks like compressed audio, text or another sample format. Default true. */
  detect?: boolean;
}

/**
 * Options of a player that reads sample rates and formats from WAV headers. For such a player, `channels` is 2 by
 * default.
 */
export interface WavPlayerOptions extends Omit<PlayerOptions, 'format' | 'sampleRate'> {
  /** Bytes must start with a WAV header. */
  format: 'wav';
  /** The expected sample rate, in Hz. The resampler for this rate is prepared in advance. Default: none. */
  sampleRate?: number;
}

/**
 * A node that plays chunks of audio without gaps. The audio is grouped into replies, which play in order. A reply is
 * either one source passed to `play`, or a series of writes. You can name a reply with the option `reply`.
 *
 * A series of writes ends at a call of `end`, `clear` or `play`, at a write with a different name, or when `endAfter`
 * seconds pass without a write.
 */
export type PlayerNode = BinfoldNode<{
  /** A reply has started. Its first frame leaves the node at `contextTime`, in seconds on the context's clock. */
  started: Event & PlaybackPosition & { readonly contextTime: number };
  /** The player discarded `skippedFrames` frames, because the queue was longer than `maxDelay`. */
  skipped: Event & PlaybackPosition & { readonly skippedFrames: number };
  /** A reply ran out of audio before its end was marked. It continues when more audio is queued. */
  underrun: Event & PlaybackPosition;
  /** A reply has played to its end. */
  ended: Event & PlaybackPosition;
  /** The player's `state` has changed, at `contextTime` in seconds on the context's clock. */
  statechange: Event & PlaybackPosition & { readonly state: PlayerState; readonly contextTime: number };
}> & {
  /** What the player is doing: `'idle'`, `'buffering'` (a reply waits for data), `'playing'` or `'paused'`. */
  readonly state: PlayerState;
  /** The name of the reply at the front of the queue. Undefined if the queue is empty or that reply has no name. */
  readonly reply: ReplyName | undefined;
  /**
   * The playback position in seconds, at the moment `context.currentTime`. It counts the current reply and all earlier
   * replies with the same name. If the queue is empty, the current reply is the last one that played.
   */
  readonly currentTime: number;
  /** Frames played of the current reply, or of the last reply if the queue is empty. Updated every 20 ms. */
  readonly playedFrames: number;
  /** Frames written and not yet played. */
  readonly bufferedFrames: number;
  /**
   * True from a reply's `started` event until the reply ends or is cleared, but false during a pause. It stays true
   * during an underrun, when `state` is `'buffering'`.
   */
  readonly playing: boolean;
  /** True from a call of `pause` until `resume` is called or `clear` ends the pause. */
  readonly paused: boolean;
  /** The current value of the `prebuffer` option, in seconds. It may be set during playback. */
  prebuffer: number;
  /**
   * Queues a copy of the audio. Bytes and text may be split at any position.
   * @param data The next part of the current reply, or the first part of a new reply.
   * @throws A `BinfoldError` with the code `invalid-audio` if the data cannot be played, or `queue-full` if the queue
   *   would be longer than 30 minutes. None of the data is queued.
   */
  write(data: PlayerData): void;
  /**
   * Queues a copy of the audio, with options.
   * @param data The next part of the reply.
   * @param options The reply's name, and a description of the data.
   * @throws A `BinfoldError` if an option is invalid, the data cannot be played, or the queue is full.
   */
  write(data: PlayerData, options?: WriteOptions): void;
  /**
   * Plays a source as one reply, after the replies that are already queued. Playback can start before the whole source
   * has arrived.
   * @param source The source, or a promise of it. The reply takes its place in the queue immediately.
   * @param options The reply's name, and a description of the data.
   * @returns A promise that resolves when the reply has played or is cleared, as the promise of `end` does. If reading
   *   the source fails or its data is refused, the promise rejects after the audio before the error has played.
   */
  play(source: PlayerSource | PromiseLike<PlayerSource>, options?: PlayOptions): Promise<PlaybackResult>;
  /**
   * Marks the end of the latest reply. The reply then plays even if it is shorter than `prebuffer`.
   * @returns A promise that resolves when the last frame has played. If the reply is cleared or the context is not
   *   running, the promise resolves with `finished: false`.
   */
  end(): Promise<PlaybackResult>;
  /**
   * Marks the end of one reply.
   * @param options The name of the reply.
   * @returns A promise of the reply's result. It resolves immediately if the reply is already over.
   */
  end(options?: ReplyOptions): Promise<PlaybackResult>;
  /**
   * Stops playback with a 5 ms fade, drops all queued replies, cancels their sources and ends a pause. The next write
   * starts a new reply.
   * @returns A promise of how much was played of the first dropped reply. If the queue was empty, the result describes
   *   the last reply that played.
   */
  clear(): Promise<ClearResult>;
  /**
   * Drops the playing and queued replies that have the given name. Data that arrives later with that name is dropped
   * too. Other replies still play. A pause ends, unless a reply with another name is at the front of the queue.
   * @param options The name of the reply. If an `Event` is passed, as when the method is a listener, all replies are
   *   dropped.
   * @returns A promise of how much was played of the reply with that name.
   */
  clear(options?: ReplyOptions | Event): Promise<ClearResult>;
  /**
   * Drops all replies as `clear()` does, and then forgets all reply names and playback positions. Call it when a
   * service reconnects, because the service may reuse names. You can write again without waiting for the promise.
   * @returns A promise that resolves when the audio thread has dropped the replies.
   */
  reset(): Promise<void>;
  /**
   * Counts the frames that were played under a name, in all replies with that name. The count is updated every 20 ms,
   * and is exact once `clear`, `pause` or `end` has resolved.
   * @param reply The name.
   * @returns The number of frames, at the replies' own sample rate. It is 0 for an unknown name.
   * @throws A `BinfoldError` with the code `invalid-option` if `reply` is not a string or a number.
   */
  playedFramesOf(reply: ReplyName): number;
  /**
   * Pauses playback with a 5 ms fade. The queue is kept, and the context keeps running.
   * @returns A promise that resolves when the node is silent.
   */
  pause(): Promise<void>;
  /**
   * Continues playback where it was paused, with a 5 ms fade.
   * @returns A promise that resolves when the audio thread has received the call.
   */
  resume(): Promise<void>;
};

function checkPrebuffer(seconds: unknown, maxDelay: number): number {
  const prebuffer = checkNumber('prebuffer', seconds, 0, 60, 'seconds');
  return prebuffer < maxDelay ? prebuffer : refuse('prebuffer', prebuffer, `less than maxDelay (${maxDelay} s)`);
}

function checkBufferOptions(options: PlayerBufferOptions): Omit<PlayoutSettings, 'outputRate' | 'channels'> {
  const live = checkFlag('live', options.live);
  const maxDelay = checkNumber('maxDelay', options.maxDelay ?? Infinity, 0, Infinity, 'seconds');
  const maxWait = checkNumber('maxWait', options.maxWait ?? Infinity, 0, Infinity, 'seconds');
  const endAfter = checkNumber('endAfter', options.endAfter ?? Infinity, 0.001, Infinity, 'seconds');
  if (maxDelay < Infinity && !live) refuse('maxDelay', maxDelay, 'left out unless live is true, since it drops audio');
  return { live, maxDelay, maxWait, endAfter, prebuffer: checkPrebuffer(options.prebuffer ?? 0.05, maxDelay) };
}

function membersOf(
  client: RpcClient<PlayerCommands>,
  player: Player,
  resamplers: ResamplerPool,
  { prebuffer, maxDelay }: PlayoutSettings,
): Partial<PlayerNode> {
  const { replies, playhead } = player;
  if (isOffline(client.context)) client.onClose(holdRendering(client.context, () => player.prepareRendering()));
  return {
    get plan() {
      return resamplers.plan;
    },
    get latency() {
      return resamplers.plan.latency;
    },
    get state() {
      return playhead.state;
    },
    get reply() {
      return replies.front?.name;
    },
    get currentTime() {
      return playhead.currentTime;
    },
    get playedFrames() {
      return replies.current?.played ?? 0;
    },
    get bufferedFrames() {
      return replies.buffered.frames;
    },
    get playing() {
      return !playhead.paused && Boolean(replies.front?.hasStarted);
    },
    get paused() {
      return playhead.paused;
    },
    get prebuffer() {
      return prebuffer;
    },
    set prebuffer(seconds) {
      client.notify('setPrebuffer', [checkPrebuffer(seconds, maxDelay)]);
      prebuffer = seconds;
    },
    write: (data: PlayerData, options?: WriteOptions) => player.write(data, checkWriteOptions(options)),
    play: async (source, options) => player.play(source, checkPlayOptions(options)),
    end: async (options?: ReplyOptions) => player.end(checkReplyName('end', options)),
    clear: async (options?: ReplyOptions | Event) => player.clear(checkReplyName('clear', options as ReplyOptions)),
    reset: () => player.reset(),
    playedFramesOf: (reply) => replies.names.playedFramesOf(checkName(reply)),
    pause: () => player.pause(),
    resume: () => player.resume(),
  };
}

/**
 * Creates a node that plays streamed audio without gaps, and converts it to the context's sample rate.
 * @param context The `AudioContext` or `OfflineAudioContext` to create the node in.
 * @param options The sample rate and format of the audio, and how to buffer it.
 * @returns A promise of the node. Connect the node to hear it.
 * @throws The promise rejects with a `BinfoldError` if an option is invalid, the worklet cannot load, or the context is
 *   closed.
 * @example
 * ```ts
 * const player = await createPlayerNode(context, { sampleRate: 24000, format: 'int16' });
 * player.connect(context.destination);
 * await player.play(fetch('/speech.pcm'));
 * ```
 */
export async function createPlayerNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: PlayerOptions | WavPlayerOptions,
): Promise<NodeIn<Context, PlayerNode>> {
  const host = resolvePcmHost(context, options);
  warnOfUnknown('createPlayerNode', options, [
    ...PCM_OPTIONS,
    'prebuffer',
    'maxWait',
    'endAfter',
    'live',
    'maxDelay',
    'detect',
  ]);
  const detect = checkFlag('detect', options.detect ?? true);
  const outputRate = host.context.sampleRate;
  const format = checkChoice('format', options.format ?? 'float32', [...FORMATS, 'wav']);
  const defaultRate =
    format === 'wav' && options.sampleRate === undefined ? 0 : checkRate('sampleRate', options.sampleRate);
  const channels = options.channels ?? (format === 'wav' ? 2 : 1);
  const settings = { ...checkBufferOptions(options), outputRate, channels };
  const inputRate = defaultRate || outputRate;
  const specification = {
    ...checkResamplerOptions({ ...options, channels, inputRate, outputRate }),
    trimmed: settings.live,
  };
  const node = await createNode(host, options, {
    name: 'player',
    scripts,
    nodeOptions: { numberOfInputs: 0, outputChannelCount: [channels] },
    events: ['started', 'skipped', 'underrun', 'ended', 'statechange'],
    prepare: (constraints) => runStepsInTasks(prepareReplyResampler(host.context, specification, constraints)),
    async start(client: RpcClient<PlayerCommands>, id, { plan }, constraints) {
      const resamplers = new ResamplerPool(client, specification, { ...constraints, backend: plan.backend });
      await client.request('start', [id, settings, resamplers.add(inputRate, plan)]);
      const raw = format === 'wav' ? undefined : rawLayout(format, channels);
      return membersOf(
        client,
        new Player(client, resamplers, { raw, channels, rate: defaultRate, detect }),
        resamplers,
        settings,
      );
    },
  });
  return node as NodeIn<Context, PlayerNode>;
}
