import { capture as scripts } from 'virtual:worklet';
import { FORMATS, type Format } from '../pcm/formats.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkResamplerOptions, prepareResampler } from '../prepare/resampler.js';
import { checkChoice, checkCount, checkFlag, checkLimit, checkNumber, checkRate, refuse } from '../shared/checks.js';
import { runStepsInTasks } from '../shared/tasks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { sendMonitor } from './capture-monitor.js';
import {
  CHUNK_OPTIONS,
  type ChunkOptions,
  checkChunkDuration,
  checkChunkSettings,
  chunkInputOptions,
  MAX_SAMPLES,
  transferPort,
} from './chunk-options.js';
import { createNode } from './create-node.js';
import { type BinfoldNode, emit } from './node.js';
import { PCM_OPTIONS, type PcmOptions, resolvePcmHost } from './pcm-options.js';
import type { RpcClient } from './rpc/client.js';
import type { CaptureCommands, Chunk } from './rpc/commands/capture.js';
import type { AnyContext, NodeIn } from './rpc/host.js';

/** Options of {@link createCaptureNode}. */
export interface CaptureOptions<Kind extends Format = Format> extends PcmOptions<Kind>, ChunkOptions {
  /** Length of a chunk in frames, up to 10 seconds' worth. Give this option or `chunkDuration`, not both. */
  chunkFrames?: number;
  /**
   * Seconds of input to keep while the node is paused, from 0 to 10. `resume()` delivers that audio first, so that a
   * recording can start before the sound that triggered it. Default 0.
   */
  preroll?: number;
  /**
   * Gives the node an output, which plays the audio of the chunks, converted back to the context's rate. Default false.
   */
  monitor?: boolean;
}

/**
 * A node that resamples its input and delivers it as `chunk` events. The node runs without a connection to the
 * destination. It has an output only with the `monitor` option.
 */
export type CaptureNode<Kind extends Format = Format> = BinfoldNode<{ chunk: Event & Chunk<Kind> }> & {
  /**
   * Delivers all audio captured so far. The last chunk may be short. Capturing continues afterwards.
   * @returns A promise that resolves after the last chunk has been delivered. It rejects if the node was disposed of,
   *   or its context was closed.
   */
  flush(): Promise<void>;
  /**
   * Delivers all audio captured so far.
   * @param options Set `pad: true` to fill the last chunk to its full length with silence.
   */
  flush(options?: { pad?: boolean }): Promise<void>;
  /**
   * Stops capturing, and delivers all audio captured so far.
   * @returns A promise that resolves after the last chunk has been delivered. No chunk follows until `resume()`.
   */
  pause(): Promise<void>;
  /**
   * Stops capturing, and delivers all audio captured so far.
   * @param options Set `pad: true` to fill the last chunk to its full length with silence.
   */
  pause(options?: { pad?: boolean }): Promise<void>;
  /**
   * Starts capturing again. With `preroll`, it first delivers the last `preroll` seconds of input from the pause. The
   * chunks' `frame` count continues from where it stopped.
   * @returns A promise that resolves when the audio thread has resumed capturing, and has processed the pre-roll.
   */
  resume(): Promise<void>;
  /** True from a call of `pause()` until the next call of `resume()`. */
  readonly paused: boolean;
  /** The constant delay from the node's input to its output, in seconds. It is 0 without the `monitor` option. */
  readonly monitorLatency: number;
};

/**
 * The members of a capture that has no output. `connect` throws the same `IndexSizeError` as a native node without
 * outputs, but its message tells the user to set `monitor`.
 */
const WITHOUT_OUTPUT = {
  monitorLatency: 0,
  connect(): never {
    throw new DOMException('This capture has no output. Create it with monitor: true.', 'IndexSizeError');
  },
};

function chunkDurationOf({ chunkFrames, chunkDuration, sampleRate }: CaptureOptions): number {
  if (chunkFrames === undefined) return checkChunkDuration(chunkDuration);
  if (chunkDuration !== undefined) refuse('chunkDuration', chunkDuration, 'left out when chunkFrames is given');
  return checkCount('chunkFrames', chunkFrames, Math.ceil(10 * sampleRate)) / sampleRate;
}

/** Validates `preroll`, and returns it in frames at the context's rate. */
function prerollFramesOf({ preroll }: CaptureOptions, { inputRate, channels }: ResamplerSpecification): number {
  const frames = Math.round(checkNumber('preroll', preroll ?? 0, 0, 10, 'seconds') * inputRate);
  const samples = frames * channels;
  checkLimit(samples, MAX_SAMPLES, `The preroll holds ${samples} samples`, 'Lower preroll', { option: 'preroll' });
  return frames;
}

function membersOf(client: RpcClient<CaptureCommands>): Pick<CaptureNode, 'flush' | 'pause' | 'resume' | 'paused'> {
  let paused = false;
  const checkPad = (options?: { pad?: boolean }): boolean => {
    warnOfUnknown('flush', options, ['pad']);
    return checkFlag('pad', options?.pad);
  };
  return {
    get paused() {
      return paused;
    },
    flush: async (options?: { pad?: boolean }) => client.request('flush', [checkPad(options), false]),
    async pause(options?: { pad?: boolean }) {
      const pad = checkPad(options);
      client.check();
      paused = true;
      await client.request('flush', [pad, true]);
    },
    resume() {
      paused = false;
      return client.request('resume', []);
    },
  };
}

/**
 * Creates a node that resamples its input and delivers it in chunks of PCM.
 *
 * @param context The `AudioContext` or `OfflineAudioContext`, at any sample rate.
 * @param options The sample rate, format and length of the chunks.
 * @returns A promise of the node, which is already capturing.
 * @throws {BinfoldError} The promise rejects if an option is invalid, no plan fits `latencyBudget`, the worklet cannot
 *   be loaded, or the context is closed.
 * @example
 * ```ts
 * const capture = await createCaptureNode(context, { sampleRate: 16000, format: 'int16' });
 * capture.onchunk = ({ data }) => socket.send(data);
 * context.createMediaStreamSource(microphone).connect(capture);
 * ```
 */
export async function createCaptureNode<Kind extends Format = 'float32', Context extends AnyContext = BaseAudioContext>(
  context: Context | AnyContext,
  options: CaptureOptions<Kind>,
): Promise<NodeIn<Context, CaptureNode<Kind>>> {
  const host = resolvePcmHost(context, options);
  const sampleRate = checkRate('sampleRate', options.sampleRate);
  const format = checkChoice('format', options.format ?? 'float32', FORMATS);
  warnOfUnknown('createCaptureNode', options, [...PCM_OPTIONS, ...CHUNK_OPTIONS, 'chunkFrames', 'preroll', 'monitor']);
  const specification = checkResamplerOptions({
    ...options,
    inputRate: host.context.sampleRate,
    outputRate: sampleRate,
  });
  const output = checkChunkSettings(
    host.context,
    options,
    chunkDurationOf(options),
    specification.channels,
    sampleRate * specification.channels,
  );
  const capture = { sampleRate, format, prerollFrames: prerollFramesOf(options, specification) };
  const hasOutput = checkFlag('monitor', options.monitor);
  const node = await createNode(host, options, {
    name: 'capture',
    scripts,
    nodeOptions: {
      ...chunkInputOptions(output),
      ...(hasOutput ? { outputChannelCount: [output.channels] } : { numberOfOutputs: 0 }),
    },
    events: ['chunk'],
    prepare: (constraints) => runStepsInTasks(prepareResampler(specification, constraints)),
    async start(client: RpcClient<CaptureCommands>, id, { plan }, constraints): Promise<Partial<CaptureNode<Kind>>> {
      const monitor = hasOutput
        ? await sendMonitor(client, specification, { ...constraints, backend: plan.backend })
        : undefined;
      client.onMessage = (chunk) => emit(client.node, 'chunk', chunk);
      await transferPort(output, (transfer) => client.request('start', [id, output, capture, monitor], transfer));
      // Keep the node running, so that its chunks still arrive. A browser may otherwise stop processing a node whose
      // output is not connected.
      if (monitor) client.keepRendering();
      return Object.assign(membersOf(client), monitor ? { monitorLatency: monitor.latency } : WITHOUT_OUTPUT);
    },
  });
  return node as NodeIn<Context, CaptureNode<Kind>>;
}
