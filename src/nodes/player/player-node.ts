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
import { isOffline } from '../rpc/context.js';
import { holdRendering } from '../rpc/hold-rendering.js';
import type { AnyContext, NodeIn } from '../rpc/host.js';
import type { PlayerCommands } from '../rpc/protocol.js';
import { checkReplyName, checkWriteOptions, type PlayerData, type ReplyOptions, type WriteOptions } from './data.js';
import { Player } from './player.js';
import type { ClearResult, PlaybackPosition, PlaybackResult } from './reply.js';
import { prepareReplyResampler, ResamplerPool } from './resampler-pool.js';
import type { PlayerSource } from './source.js';

/** When a player starts, and how it holds its queue. */
export interface PlayerBufferOptions {
  /** Seconds of audio to gather before a reply starts, and again after an underrun. Default 0.05. */
  prebuffer?: number;
  /** After this many seconds without a write, what is queued plays. The reply stays open. */
  maxWait?: number;
  /** For a service that marks no end: this many seconds without a write end the reply. */
  endAfter?: number;
  /** For a feed on another clock: holds the queue near `prebuffer`, by playing up to 0.2 % faster or slower. */
  live?: boolean;
  /** With `live`: a queue of more seconds than this is cut back to `prebuffer`, in one faded skip. */
  maxDelay?: number;
}

/** Options of {@link createPlayerNode}. */
export interface PlayerOptions extends PcmOptions, PlayerBufferOptions {}

/** Options of a player that takes its rates and formats from WAV headers. It has two `channels` by default. */
export interface WavPlayerOptions extends Omit<PlayerOptions, 'format' | 'sampleRate'> {
  format: 'wav';
  /** The rate to expect, so that its resampler is ready. */
  sampleRate?: number;
}

/** Plays chunks without gaps. A reply is what is written up to an `end` or a `clear`. */
export type PlayerNode = BinfoldNode<{
  /** A reply's first frame leaves the node at `contextTime`. */
  started: Event & PlaybackPosition & { readonly contextTime: number };
  /** The queue was longer than `maxDelay`. */
  skipped: Event & PlaybackPosition & { readonly skippedFrames: number };
  /** The queue ran dry in the middle of a reply. */
  underrun: Event & PlaybackPosition;
  /** A reply has played to its end. */
  ended: Event & PlaybackPosition;
}> & {
  /** Frames played of the present reply, as of some 20 ms ago. */
  readonly playedFrames: number;
  /** Frames written and not yet played. */
  readonly bufferedFrames: number;
  /** True from a reply's `started` until it ends or is cleared, but not during a pause. */
  readonly playing: boolean;
  /** Whether `pause` was called last, and not `resume` or `clear`. */
  readonly paused: boolean;
  /** As the option. It may be set while playing. */
  prebuffer: number;
  /** Queues a copy of audio. Bytes and text may be cut anywhere. */
  write(data: PlayerData): void;
  write(data: PlayerData, options?: WriteOptions): void;
  /** Queues a source, or a promise of one, as a reply from this call on. Plays it from its first bytes on, and resolves as `end` does. If the source fails, it rejects once what came has played. */
  play(source: PlayerSource | PromiseLike<PlayerSource>, options?: WriteOptions): Promise<PlaybackResult>;
  /** Ends the reply, so that it plays whole however short it is. Resolves when its last frame has played, or cannot. */
  end(): Promise<PlaybackResult>;
  /** Ends that reply alone, or gives its result if it is over. */
  end(options?: ReplyOptions): Promise<PlaybackResult>;
  /** Fades out within 5 ms, drops all that is queued, cancels any source and ends a pause. What is written next is a new reply. */
  clear(): Promise<ClearResult>;
  /** Drops that reply, be it playing, queued or yet to come. Others play on. */
  clear(options?: ReplyOptions | Event): Promise<ClearResult>;
  /** Fades out within 5 ms, and then resolves. The queue waits, while the context goes on. */
  pause(): Promise<void>;
  /** Fades in where the pause left off. */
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
  const { replies } = player;
  if (isOffline(client.context)) client.onClose(holdRendering(client.context, () => player.prepareRendering()));
  return {
    get plan() {
      return resamplers.plan;
    },
    get latency() {
      return resamplers.plan.latency;
    },
    get playedFrames() {
      return (replies.front ?? replies.lastPlayed)?.played ?? 0;
    },
    get bufferedFrames() {
      return replies.queued.reduce((sum, reply) => sum + reply.bufferedFrames, 0);
    },
    get playing() {
      return !player.paused && Boolean(replies.front?.hasStarted);
    },
    get paused() {
      return player.paused;
    },
    get prebuffer() {
      return prebuffer;
    },
    set prebuffer(seconds) {
      client.notify('setPrebuffer', [checkPrebuffer(seconds, maxDelay)]);
      prebuffer = seconds;
    },
    write: (data: PlayerData, options?: WriteOptions) => player.write(data, checkWriteOptions(options)),
    play: async (source, options) => player.play(source, checkWriteOptions(options)),
    end: async (options?: ReplyOptions) => player.end(checkReplyName('end', options)),
    clear: async (options?: ReplyOptions | Event) => player.clear(checkReplyName('clear', options as ReplyOptions)),
    pause: () => player.pause(),
    resume: () => player.resume(),
  };
}

/**
 * A node that plays chunks of any rate and format.
 * @example
 * const player = await createPlayerNode(context, { sampleRate: 24000, format: 'int16' });
 * player.connect(context.destination);
 * await player.play(fetch(url));
 */
export async function createPlayerNode<Context extends AnyContext = BaseAudioContext>(
  context: Context,
  options: PlayerOptions | WavPlayerOptions,
): Promise<NodeIn<Context, PlayerNode>> {
  const host = resolvePcmHost(context, options);
  warnOfUnknown('createPlayerNode', options, [...PCM_OPTIONS, 'prebuffer', 'maxWait', 'endAfter', 'live', 'maxDelay']);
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
    events: ['started', 'skipped', 'underrun', 'ended'],
    prepare: (constraints) => runStepsInTasks(prepareReplyResampler(host.context, specification, constraints)),
    async start(client: RpcClient<PlayerCommands>, id, { plan }, constraints) {
      const resamplers = new ResamplerPool(client, specification, { ...constraints, backend: plan.backend });
      await client.request('start', [id, settings, resamplers.add(inputRate, plan)]);
      const raw = format === 'wav' ? undefined : rawLayout(format, channels);
      return membersOf(
        client,
        new Player(client, resamplers, { raw, channels, rate: defaultRate }),
        resamplers,
        settings,
      );
    },
  });
  return node as NodeIn<Context, PlayerNode>;
}
