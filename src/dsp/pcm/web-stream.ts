import type { Format, FormatArray } from '../../pcm/formats.js';
import type { PcmData } from '../../pcm/frame-reader.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { type PcmConverter, PcmPipeline } from './converter.js';
import {
  type ByteOutput,
  CONVERTER_OPTIONS,
  checkConverterOptions,
  type PcmArray,
  type PcmConverterOptions,
} from './options.js';

/** Options of {@link createPcmStream}. */
export interface PcmStreamOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PcmConverterOptions<Kind> {
  /** The number of frames in each chunk except the last. By default, each input chunk gives one output chunk. */
  chunkFrames?: number;
}

/** A PCM converter in the form of a `TransformStream`. */
export type PcmStream<Kind extends Format | 'wav' = Format | 'wav'> = TransformStream<PcmData, PcmArray<Kind>> &
  Pick<PcmConverter, 'wavHeader' | 'plan' | 'latency' | 'source'>;

type Step = ReturnType<PcmPipeline['convertUntilError']> & { isLast: boolean };

async function convertNext(pipeline: PcmPipeline, reader: ReadableStreamDefaultReader<PcmData>): Promise<Step> {
  try {
    const { done, value } = await reader.read();
    const step = pipeline.convertUntilError(done ? undefined : (value ?? (null as never)));
    return { ...step, isLast: done || 'error' in step };
  } catch (error) {
    return { ...pipeline.convertUntilError(undefined), error, isLast: true };
  }
}

async function* chunksOf(
  pipeline: PcmPipeline,
  reader: ReadableStreamDefaultReader<PcmData>,
): AsyncGenerator<FormatArray> {
  for (;;) {
    const step = await convertNext(pipeline, reader);
    if ('error' in step) reader.cancel(step.error).catch(() => {});
    yield* step.chunks.filter(({ length }) => length > 0);
    if (step.isLast) pipeline.dispose();
    if ('error' in step) throw step.error;
    if (step.isLast) return;
  }
}

/**
 * Creates a `TransformStream` that converts PCM or WAV bytes, as {@link createPcmConverter} does. With `output:
 * 'bytes'`, its chunks are `Uint8Array`s. Bad input errors the stream after all earlier output has been read.
 *
 * @param options `from` describes the input, and `to` describes the output.
 * @returns The stream. It frees its memory when it ends, fails or is cancelled.
 * @throws {BinfoldError} `invalid-option` or `limit-exceeded` for a bad option, and `latency-budget` if no plan fits
 *   the budget.
 * @example
 * ```ts
 * const to = { sampleRate: 16000, format: 'int16' } as const;
 * const converted = file.stream().pipeThrough(createPcmStream({ from: { format: 'wav' }, to, output: 'bytes' }));
 * ```
 */
export function createPcmStream<Kind extends Format | 'wav'>(
  options: PcmStreamOptions<Kind> & ByteOutput,
): PcmStream<'uint8'>;
/** Creates a `TransformStream` that converts PCM or WAV bytes. Its chunks are typed arrays of `to.format`. */
export function createPcmStream<Kind extends Format | 'wav'>(options: PcmStreamOptions<Kind>): PcmStream<Kind>;
export function createPcmStream(options: PcmStreamOptions): PcmStream {
  const settings = checkConverterOptions(options);
  warnOfUnknown('createPcmStream', options, CONVERTER_OPTIONS);
  const pipeline = new PcmPipeline(settings);
  // A TransformStream discards its queued output when it errors, which would lose audio. So this TransformStream only
  // passes the input through. Its `readable` property is replaced below by a stream that converts on demand.
  const stream = new TransformStream<PcmData, PcmData>();
  const reader = stream.readable.getReader();
  const chunks = chunksOf(pipeline, reader);
  const readable = new ReadableStream<FormatArray>(
    {
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel(reason) {
        await reader.cancel(reason).catch(() => {});
        await chunks.return(undefined);
        pipeline.dispose();
      },
    },
    { highWaterMark: 0 },
  );
  const members = {
    readable: { value: readable },
    wavHeader: { value: () => pipeline.wavHeader() },
    plan: { get: () => pipeline.plan },
    latency: { get: () => pipeline.latency },
    source: { get: () => pipeline.source },
  };
  return Object.defineProperties(stream, members) as unknown as PcmStream;
}
