import { checkFlag, checkNumber } from '../checks.js';
import { prepareResampler, resamplerProblem } from '../dsp/resampler.js';
import type { Bytes } from '../pcm/bytes.js';
import { FrameReader } from '../pcm/frame-reader.js';
import { rawLayout } from '../pcm/samples.js';
import { warnOfUnknown } from '../unknown-options.js';
import { createNode } from './create-node.js';
import { quantumOf } from './link/context.js';
import type { BinfoldNode } from './node.js';
import { type Ending, type Played, PlayerControl } from './player-control.js';
import { readWire, WIRE_OPTIONS, type WireOptions } from './wire.js';

/** Options of {@link createPlayerNode}. */
export interface PlayerOptions extends WireOptions {
  /** Seconds of audio to gather before a reply starts, and again after an underrun. Default 0.05. */
  prebuffer?: number;
  /** For a feed on another clock: holds the queue near `prebuffer`, by playing up to 0.2 % faster or slower. */
  live?: boolean;
}

/** Plays chunks without gaps. A reply is what is written up to an `end` or a `clear`. */
export type PlayerNode = BinfoldNode<{
  /** The queue ran dry in the middle of a reply. */
  underrun: Event & Played;
  /** A reply has played to its end. */
  ended: Event & Played;
}> & {
  /** Frames played of the present reply, as of some 20 ms ago. */
  readonly playedFrames: number;
  /** Frames written and not yet played. */
  readonly bufferedFrames: number;
  /** Queues samples in the player's format, or their bytes cut anywhere. They are copied. */
  write(data: Bytes): void;
  /** Ends the reply, so that it plays whole however short it is. Resolves when its last frame has played, or cannot. */
  end(): Promise<Ending>;
  /** Fades out within 5 ms and drops all that is queued, for barge-in. What is written next is a new reply. */
  clear(): Promise<Played>;
};

/**
 * A node that plays chunks of any rate and format.
 * @example
 * const player = await createPlayerNode(context, { sampleRate: 24000, format: 'int16' });
 * player.connect(context.destination);
 * socket.onmessage = ({ data }) => player.write(data);
 */
export async function createPlayerNode(context: BaseAudioContext, options: PlayerOptions): Promise<PlayerNode> {
  const { sampleRate: inputRate, format } = readWire(context, options);
  warnOfUnknown('createPlayerNode', options, [...WIRE_OPTIONS, 'prebuffer', 'live']);
  const outputRate = context.sampleRate;
  const prebuffer = checkNumber('prebuffer', options.prebuffer ?? 0.05, 0, 60, 'seconds');
  const live = checkFlag('live', options.live);
  const problem = { ...resamplerProblem({ ...options, inputRate, outputRate }), trimmed: live };
  // The player feeds the engine itself, in calls of about a quantum's duration.
  const inputQuantum = 2 ** Math.max(0, Math.round(Math.log2(((quantumOf(context) || 128) * inputRate) / outputRate)));
  return createNode(context, options, {
    kind: 'player',
    nodeOptions: { numberOfInputs: 0, outputChannelCount: [problem.channels] },
    events: ['underrun', 'ended'],
    prepare: (constraints) => prepareResampler(problem, { ...constraints, quantum: inputQuantum }),
    async start(link, { plan }): Promise<Partial<PlayerNode>> {
      // A minimum-phase filter's delay stays in its output.
      const ringOut = problem.phase === 'minimum' ? Math.ceil(2 * plan.filterDelay * outputRate) : 0;
      await link.ask('start', [{ inputRate, outputRate, inputQuantum, prebuffer, live, ringOut }]);
      const control = new PlayerControl(
        link,
        new FrameReader(rawLayout(format, problem.channels, inputRate)),
        inputRate,
      );
      return {
        get playedFrames() {
          return control.playedFrames;
        },
        get bufferedFrames() {
          return control.bufferedFrames;
        },
        write: (data) => control.write(data),
        end: () => control.end(),
        clear: () => control.clear(),
      };
    },
  });
}
