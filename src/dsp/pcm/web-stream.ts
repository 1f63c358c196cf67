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
  /** Frames in each chunk but the last. By default, chunks are whatever the input gives. */
  chunkFrames?: number;
}

/** A converter as a `TransformStream`. */
export type PcmStream<Kind extends Format | 'wav' = Format | 'wav'> = TransformStream<PcmData, PcmArray<Kind>> &
  Pick<PcmConverter, 'wavHeader' | 'plan' | 'latency'>;

type Step = ReturnType<PcmPipeline['convertUpToFault']> & { isLast: boolean };

async function convertNext(conversion: PcmPipeline, reader: ReadableStreamDefaultReader<PcmData>): Promise<Step> {
  try {
    const { done, value } = await reader.read();
    const step = conversion.convertUpToFault(done ? undefined : (value ?? (null as never)));
    return { ...step, isLast: done || 'error' in step };
  } catch (error) {
    return { ...conversion.convertUpToFault(undefined), error, isLast: true };
  }
}

async function* chunksOf(
  conversion: PcmPipeline,
  reader: ReadableStreamDefaultReader<PcmData>,
): AsyncGenerator<FormatArray> {
  for (;;) {
    const step = await convertNext(conversion, reader);
    if ('error' in step) reader.cancel(step.error).catch(() => {});
    yield* step.chunks.filter(({ length }) => length > 0);
    if (step.isLast) conversion.dispose();
    if ('error' in step) throw step.error;
    if (step.isLast) return;
  }
}

/**
 * {@link createPcmConverter} as a web stream. A fault errors it, once all that came before has been read.
 * @example response.body.pipeThrough(createPcmStream({ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } }))
 */
export function createPcmStream<Kind extends Format | 'wav'>(
  options: PcmStreamOptions<Kind> & ByteOutput,
): PcmStream<'uint8'>;
export function createPcmStream<Kind extends Format | 'wav'>(options: PcmStreamOptions<Kind>): PcmStream<Kind>;
export function createPcmStream(options: PcmStreamOptions): PcmStream {
  const settings = checkConverterOptions(options);
  warnOfUnknown('createPcmStream', options, CONVERTER_OPTIONS);
  const conversion = new PcmPipeline(settings);
  // A TransformStream that errors drops what it has queued. So it only carries the input, and is read from on demand.
  const stream = new TransformStream<PcmData, PcmData>();
  const reader = stream.readable.getReader();
  const chunks = chunksOf(conversion, reader);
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
        conversion.dispose();
      },
    },
    { highWaterMark: 0 },
  );
  const members = {
    readable: { value: readable },
    wavHeader: { value: () => conversion.wavHeader() },
    plan: { get: () => conversion.plan },
    latency: { get: () => conversion.latency },
  };
  return Object.defineProperties(stream, members) as unknown as PcmStream;
}
