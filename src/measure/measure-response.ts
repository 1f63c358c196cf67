import { createCaptureNode } from '../nodes/capture-node.js';
import type { NodeOptions } from '../nodes/create-node.js';
import { isOffline } from '../nodes/rpc/context.js';
import { type AnyContext, resolveHost } from '../nodes/rpc/host.js';
import { checkCount, checkNumber, checkOptions, kindOf, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { analyze, LEAD, type Measurement } from './impulse-response.js';
import { checkMicrophone } from './microphone.js';
import { record } from './record.js';
import { checkBand, designSweep, SWEEP_OPTIONS, type SweepSpecification } from './sweep.js';

/** Options of {@link measureResponse}. */
export interface MeasureOptions
  extends Omit<SweepSpecification, 'sampleRate'>,
    Pick<NodeOptions, 'workletUrl' | 'AudioWorkletNode'> {
  /** What is recorded: a node, or a microphone's stream. */
  input: AudioNode | MediaStream;
  /** Where the sweep goes. By default, to the context's destination. */
  output?: AudioNode;
  /** How long to record after the sweep, in seconds. It must cover the latency and the reverberation. Default 2. */
  tail?: number;
  /** How many of the input's channels to measure. By default two if two differ and hold the sweep, and else one. */
  channels?: number;
  /** Aborting it stops the sweep at once, and rejects with its reason. */
  signal?: AbortSignal;
  /** Gets the share that is done, from 0 to 1. */
  onprogress?: (share: number) => void;
}

const OPTIONS = [
  ...SWEEP_OPTIONS,
  'input',
  'output',
  'tail',
  'channels',
  'signal',
  'onprogress',
  'workletUrl',
  'AudioWorkletNode',
];

function checkNode(name: 'input' | 'output', value: unknown, context: BaseAudioContext): AudioNode {
  const node = value as AudioNode | undefined;
  if (node?.context !== context)
    refuse(name, value, `an AudioNode of this context${name === 'input' ? ", or a microphone's MediaStream" : ''}`);
  const isDeadEnd =
    name === 'input' ? node.numberOfOutputs === 0 || node === context.destination : node.numberOfInputs === 0;
  if (isDeadEnd)
    refuse(
      name,
      value,
      `a node with an ${name === 'input' ? 'output' : 'input'}; the sweep goes into output, and input is recorded`,
    );
  return node;
}

function checkInput({ input }: MeasureOptions, context: AudioContext): { input: AudioNode; isMicrophone: boolean } {
  const isStream = kindOf(input) === 'MediaStream';
  const stream = isStream
    ? (input as MediaStream)
    : (input as Partial<MediaStreamAudioSourceNode> | undefined)?.mediaStream;
  if (stream) checkMicrophone(stream);
  const node = stream && isStream ? context.createMediaStreamSource(stream) : checkNode('input', input, context);
  return { input: node, isMicrophone: stream !== undefined };
}

/**
 * Plays a sweep into `output`, records `input`, and computes the impulse response between them.
 *
 * @param context - A running `AudioContext`.
 * @param options - What to record, where to play, and the settings of the sweep.
 * @returns A promise of the measurement.
 * @throws {BinfoldError} The promise rejects with `invalid-audio` if the recording cannot be trusted, and with
 * `invalid-option` if an option is not valid, the microphone has voice processing on, or the context is suspended.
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
    refuse('context', context, 'a live one; render a sweep from designSweep, and pass the result to deconvolve');
  if (onprogress !== undefined && typeof onprogress !== 'function') refuse('onprogress', onprogress, 'a function');
  const { sampleRate } = live;
  const sweep = designSweep({ sampleRate, duration, band, amplitude });
  const [low, high] = checkBand(band, sampleRate);
  const tail = checkNumber('tail', options.tail ?? 2, 0.1, 20, 'seconds');
  const count = checkCount('channels', options.channels ?? 2, LIMITS.channels - 1);
  const output = checkNode('output', options.output ?? live.destination, live);
  const { input, isMicrophone } = checkInput(options, live);
  const lead = Math.round(LEAD * sampleRate);
  const capture = await createCaptureNode(context, {
    sampleRate,
    channels: count + 1,
    chunkDuration: 0.05,
    signal,
    workletUrl,
    AudioWorkletNode,
  });
  try {
    const loop = { context: live, input, output, capture, signal, onprogress };
    const [played, ...channels] = await record(loop, sweep, lead, lead + sweep.length + Math.round(tail * sampleRate));
    return analyze({
      sweep: played.subarray(lead, lead + sweep.length),
      channels,
      sampleRate,
      bandRatio: low / high,
      isMicrophone,
      keepsAll: options.channels !== undefined,
    });
  } finally {
    capture.dispose();
  }
}
