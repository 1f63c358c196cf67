import { createCaptureNode } from '../nodes/capture-node.js';
import type { NodeOptions } from '../nodes/create-node.js';
import { isOffline } from '../nodes/rpc/context.js';
import { type AnyContext, resolveHost } from '../nodes/rpc/host.js';
import { checkCount, checkLimit, checkNumber, checkOptions, kindOf, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type Analysis, accept, analyzeRecording, type Measurement } from './measurement.js';
import { checkMicrophone } from './microphone.js';
import { describeSweep } from './played-sweep.js';
import { periodOf, SweepRecorder } from './record.js';
import { isTransientFault } from './refusals.js';
import { checkBand, designSweep, SWEEP_OPTIONS, type SweepSpecification } from './sweep.js';

/** A node of another library, such as Tone.js. */
export interface LibraryNode {
  readonly context: unknown;
  readonly numberOfInputs: number;
  readonly numberOfOutputs: number;
}

/** Options of {@link measureResponse}. */
export interface MeasureOptions
  extends Omit<SweepSpecification, 'sampleRate'>,
    Pick<NodeOptions, 'workletUrl' | 'AudioWorkletNode'> {
  /** The node to record, or a microphone's stream. */
  input: AudioNode | MediaStream | LibraryNode;
  /** The node that the sweep is played into. By default, the context's destination. */
  output?: AudioNode | LibraryNode;
  /**
   * How many times the sweep is played, from 1 to 16. If the recordings of the sweeps disagree, up to two more are
   * played. A single sweep is quicker, but it cannot be checked against another. Default 2.
   */
  sweeps?: number;
  /** Seconds to record after each sweep, from 0.1 to 20. It must cover the latency and the reverberation. Default 2. */
  tail?: number;
  /** How many channels of the input to measure. By default, two if they differ and both hold the sweep, and else one. */
  channels?: number;
  /** Aborting this signal stops the sweep at once. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** A callback that gets the completed fraction of the whole measurement, from 0 to 1. The fraction never falls. */
  onprogress?: (fraction: number) => void;
}

const OPTIONS = [
  ...SWEEP_OPTIONS,
  'input',
  'output',
  'sweeps',
  'tail',
  'channels',
  'signal',
  'onprogress',
  'workletUrl',
  'AudioWorkletNode',
];

const MAX_SWEEPS = 16;
/** The limit on the length of the recording of the planned sweeps, in frames. */
const MAX_FRAMES = 2 ** 25;
/** The progress after the planned sweeps, after one added sweep, and after two. */
const PROGRESS_STEPS = [0.9, 0.95, 0.99];

function checkNode(name: 'input' | 'output', value: unknown, context: BaseAudioContext): AudioNode {
  // A Tone.js node wraps other nodes. It receives audio at its `input`, and sends audio from its `output`.
  let node = value as AudioNode | undefined;
  while (Object(node?.context).rawContext === context)
    node = Reflect.get(node as AudioNode, name === 'input' ? 'output' : 'input');
  if (node?.context !== context)
    refuse(name, value, `an AudioNode of this context${name === 'input' ? ", or a microphone's MediaStream" : ''}`);
  const isDeadEnd =
    name === 'input' ? node.numberOfOutputs === 0 || node === context.destination : node.numberOfInputs === 0;
  if (isDeadEnd)
    refuse(
      name,
      value,
      name === 'input'
        ? 'a node that produces sound, because it is recorded'
        : 'a node that accepts sound, because the sweep is played into it',
    );
  return node;
}

function checkInput({ input }: MeasureOptions, context: AudioContext): { input: AudioNode; stream?: MediaStream } {
  const isStream = kindOf(input) === 'MediaStream';
  const stream = isStream
    ? (input as MediaStream)
    : (input as Partial<MediaStreamAudioSourceNode> | undefined)?.mediaStream;
  if (stream) checkMicrophone(stream);
  const node = stream && isStream ? context.createMediaStreamSource(stream) : checkNode('input', input, context);
  return { input: node, stream };
}

/** Drops each channel that is a copy of the first, as a mono microphone's second channel often is. */
function distinctChannels([first, ...others]: readonly Float32Array[]): Float32Array[] {
  return [first, ...others.filter((samples) => samples.some((sample, frame) => sample !== first[frame]))];
}

/** Plays `planned` sweeps. While their recordings disagree, it adds one sweep at a time, up to `spare` of them. */
async function playUntilAgreed(
  recorder: SweepRecorder,
  [planned, spare]: readonly [number, number],
  analyze: (recorded: Float32Array[], skippedPeriods: readonly number[]) => Analysis,
  onprogress: MeasureOptions['onprogress'],
): Promise<Analysis> {
  let analysis: Analysis | undefined;
  for (let added = 0; ; added++) {
    const [from, to] = [
      PROGRESS_STEPS[added - 1] ?? 0,
      PROGRESS_STEPS[spare === 0 ? PROGRESS_STEPS.length - 1 : added],
    ];
    const recorded = await recorder.play(added === 0 ? planned : 1, (fraction) =>
      onprogress?.(Math.min(to, from + fraction * (to - from))),
    );
    try {
      analysis = analyze(recorded, recorder.skippedPeriods);
      if (!analysis.isNarrowed || added === spare) return analysis;
    } catch (error) {
      if (added < spare && isTransientFault(error)) continue;
      if (analysis) return analysis;
      throw error;
    }
  }
}

/**
 * Plays sweeps into `output`, records `input`, and computes the impulse response between them, as `analyzeSweep` does.
 *
 * @param context - A running `AudioContext`.
 * @param options - What to record, where to play, and the settings of the sweep.
 * @returns A promise of the measurement.
 * @throws {BinfoldError} The promise rejects with `invalid-audio` if the recording cannot be trusted, and with
 * `invalid-option` if an option is not valid, the microphone has voice processing on, or the context is suspended. The
 * error's `option` identifies the cause.
 * @example
 * ```ts
 * const { latency } = await measureResponse(context, { input: microphone });
 * ```
 */
export async function measureResponse(context: AnyContext, options: MeasureOptions): Promise<Measurement> {
  const live = resolveHost(context, options).context as AudioContext;
  const { duration, band, amplitude, signal, onprogress, workletUrl, AudioWorkletNode } = checkOptions(
    options,
    '{ input: microphone }',
  );
  warnOfUnknown('measureResponse', options, OPTIONS);
  if (isOffline(live))
    refuse('context', context, 'a live one; render a sweep from designSweep, and pass the result to analyzeSweep');
  if (onprogress !== undefined && typeof onprogress !== 'function') refuse('onprogress', onprogress, 'a function');
  const { sampleRate } = live;
  const sweep = designSweep({ sampleRate, duration, band, amplitude });
  const sweeps = checkCount('sweeps', options.sweeps ?? 2, MAX_SWEEPS);
  const takeFrames = sweep.length + Math.round(checkNumber('tail', options.tail ?? 2, 0.1, 20, 'seconds') * sampleRate);
  const period = periodOf(takeFrames, sampleRate);
  checkLimit(
    sweeps * period,
    MAX_FRAMES,
    `${sweeps} sweeps have ${sweeps * period} frames`,
    'Play fewer or shorter sweeps',
    {
      option: 'sweeps',
    },
  );
  const count = checkCount('channels', options.channels ?? 2, LIMITS.channels - 1);
  const output = checkNode('output', options.output ?? live.destination, live);
  const { input, stream } = checkInput(options, live);
  const keepsAll = options.channels !== undefined;
  const analyze = ([played, ...channels]: Float32Array[], skippedPeriods: readonly number[]): Analysis =>
    analyzeRecording(
      {
        name: 'input',
        channels: keepsAll ? channels : distinctChannels(channels),
        sweep: describeSweep(played.subarray(0, sweep.length), sampleRate, checkBand(band, sampleRate)),
        period: sweeps === 1 ? Infinity : period,
        isMicrophone: stream !== undefined,
        skippedPeriods,
      },
      { keepsAll, startsWithSweep: true },
    );
  const capture = await createCaptureNode(context, {
    sampleRate,
    channels: count + 1,
    chunkDuration: 0.05,
    signal,
    workletUrl,
    AudioWorkletNode,
  });
  let recorder: SweepRecorder | undefined;
  try {
    recorder = new SweepRecorder({ context: live, input, output, stream, capture, signal }, sweep, takeFrames);
    const analysis = await playUntilAgreed(recorder, [sweeps, sweeps === 1 ? 0 : 2], analyze, onprogress);
    onprogress?.(1);
    return accept(analysis);
  } finally {
    recorder?.stop();
    capture.dispose();
  }
}
