import type { Format, FormatArray } from '../../pcm/formats.js';
import type { PcmData } from '../../pcm/frame-reader.js';
import { checkCount, refuse } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { Conversion, joinArrays, type PcmConverter } from './converter.js';
import { CONVERTER_OPTIONS, type PcmArray, type PcmConverterOptions, readConverterOptions } from './options.js';

/** Options of {@link createPcmStream}. */
export interface PcmStreamOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PcmConverterOptions<Kind> {
  /** Frames in each chunk but the last. By default, chunks are whatever the input gives. */
  chunkFrames?: number;
}

/** A converter as a `TransformStream`. */
export type PcmStream<Kind extends Format | 'wav' = Format | 'wav'> = TransformStream<PcmData, PcmArray<Kind>> &
  Pick<PcmConverter, 'wavHeader' | 'plan' | 'latency'>;

type Step = ReturnType<Conversion['convertUpToFault']> & { isLast: boolean };

async function convertNext(conversion: Conversion, reader: ReadableStreamDefaultReader<PcmData>): Promise<Step> {
  try {
    const { done, value } = await reader.read();
    const step = conversion.convertUpToFault(done ? undefined : (value ?? (null as never)));
    return { ...step, isLast: done || 'error' in step };
  } catch (error) {
    return { ...conversion.convertUpToFault(undefined), error, isLast: true };
  }
}

async function* chunksOf(
  conversion: Conversion,
  reader: ReadableStreamDefaultReader<PcmData>,
  chunkFrames?: number,
): AsyncGenerator<FormatArray> {
  const format = conversion.settings.isWav ? 'uint8' : conversion.settings.format;
  let held: FormatArray[] = [];
  let heldLength = 0;
  for (;;) {
    const step = await convertNext(conversion, reader);
    if ('error' in step) reader.cancel(step.error).catch(() => {});
    held.push(step.output);
    heldLength += step.output.length;
    const size = chunkFrames ? chunkFrames * conversion.frameLength : heldLength;
    if (heldLength > 0 && (heldLength >= size || step.isLast)) {
      const all = joinArrays(held, format);
      const end = step.isLast ? heldLength : heldLength - (heldLength % size);
      for (let at = 0; at < end; at += size) yield size === heldLength ? all : all.slice(at, at + size);
      held = end < heldLength ? [all.slice(end)] : [];
      heldLength -= end;
    }
    if (heldLength === 0) held = [];
    if (step.isLast) conversion.dispose();
    if ('error' in step) throw step.error;
    if (step.isLast) return;
  }
}

/**
 * {@link createPcmConverter} as a web stream. A fault errors it, once all that came before has been read.
 * @example response.body.pipeThrough(createPcmStream({ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } }))
 */
export function createPcmStream<Kind extends Format | 'wav'>(options: PcmStreamOptions<Kind>): PcmStream<Kind> {
  const settings = readConverterOptions(options);
  warnOfUnknown('createPcmStream', options, [...CONVERTER_OPTIONS, 'chunkFrames']);
  const chunkFrames =
    options.chunkFrames === undefined ? undefined : checkCount('chunkFrames', options.chunkFrames, 2 ** 24);
  if (chunkFrames && settings.isWav)
    refuse('chunkFrames', chunkFrames, "left out when to.format is 'wav', whose header is no whole number of frames");
  const conversion = new Conversion(settings);
  // A TransformStream that errors drops what it has queued. So it only carries the input, and is read from on demand.
  const stream = new TransformStream<PcmData, PcmData>();
  const reader = stream.readable.getReader();
  const chunks = chunksOf(conversion, reader, chunkFrames);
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
  return Object.defineProperties(stream, members) as unknown as PcmStream<Kind>;
}
