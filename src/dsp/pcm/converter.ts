import type { Plan } from '../../model/plan.js';
import { refuseAudio } from '../../pcm/audio.js';
import type { Format, FormatArray } from '../../pcm/formats.js';
import { FrameReader, type PcmData } from '../../pcm/frame-reader.js';
import type { Frames, Layout } from '../../pcm/samples.js';
import type { Constraints } from '../../planner/options.js';
import type { ResamplerSpecification } from '../../planner/resampler-routes.js';
import { checkResamplerOptions, prepareResampler, resamplerEngine } from '../../prepare/resampler.js';
import { PcmResampler } from '../../runtime/pcm-resampler.js';
import { greatestCommonDivisor } from '../../shared/arithmetic.js';
import { checkFlag } from '../../shared/checks.js';
import { BinfoldError } from '../../shared/errors.js';
import { runSteps } from '../../shared/steps.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { DisposableResource } from '../disposable.js';
import {
  type ByteOutput,
  type ChunkedOutput,
  CONVERTER_OPTIONS,
  type ConverterSettings,
  checkConverterOptions,
  type PcmArray,
  type PcmConverterOptions,
} from './options.js';
import { ConverterOutput } from './output.js';

/**
 * A streaming converter of PCM or WAV bytes. The concatenated results do not depend on how the input is split into
 * calls.
 */
export interface PcmConverter<Kind extends Format | 'wav' = Format | 'wav', Result = PcmArray<Kind>>
  extends Disposable {
  /** The resampling plan. If `from.format` is `'wav'`, it is `undefined` until the first samples arrive. */
  readonly plan: Plan | undefined;
  /** The plan's latency in seconds, or 0 while there is no plan. */
  readonly latency: number;
  /**
   * Converts the next piece of the input.
   *
   * @param data Samples or bytes. Bytes may be split at any point, even within a sample or a WAV header.
   * @returns The output that is ready, in new arrays. With `chunkFrames`, a list of complete chunks.
   * @throws {BinfoldError} `invalid-audio` if the data is not PCM in the stated format, and `unreadable-file` if a WAV
   *   header is missing or invalid.
   */
  process(data: PcmData): Result;
  /**
   * Ends the stream, and makes the converter ready for a new one.
   *
   * @returns The remaining output.
   * @throws {BinfoldError} If the input ended in the middle of a frame or a WAV file. A second call then returns the
   *   remaining output.
   */
  flush(): Result;
  /**
   * Ends the stream, as `flush()` does.
   *
   * @param options With `pad: true` and `chunkFrames`, the last chunk is filled with silence to its full length.
   * @returns The remaining output.
   */
  flush(options?: { pad?: boolean }): Result;
  /** Discards all buffered input and output, and makes the converter ready for a new stream. */
  reset(): void;
  /** Frees the converter's memory immediately. The converter cannot be used afterwards. */
  dispose(): void;
  /**
   * Builds a WAV header with the real size of the output so far. After `flush`, it describes the stream that just
   * ended.
   *
   * @returns A header of the same length as the one that `'wav'` output begins with, so it can overwrite that one.
   * @throws {BinfoldError} `invalid-option` if `to.format` is `'int8'` or `'int16be'`, which WAV cannot hold.
   */
  wavHeader(): Uint8Array<ArrayBuffer>;
}

/** The converter is planned for input packets whose duration is a multiple of this many seconds. */
const PACKET = 0.01;

/**
 * Returns the number of frames in the shortest multiple of `PACKET` that is a whole number of frames. At 22,050 Hz that
 * is 441 frames, or 20 ms. If there is no such multiple up to 40 ms, one `PACKET` is rounded up.
 */
function packetFrames(sampleRate: number): number {
  const frames = Number.isInteger(sampleRate) ? sampleRate / greatestCommonDivisor(sampleRate, 1 / PACKET) : 0;
  return frames > 0 && frames <= 4 * PACKET * sampleRate ? frames : Math.ceil(PACKET * sampleRate);
}

/** Holds the current resampler, so that `dispose` releases the right one. A WAV header with a new rate replaces it. */
class ResamplerHolder {
  resampler: PcmResampler | undefined;

  release(): void {
    this.resampler?.engine.release();
  }
}

/** Implements the converter: a `FrameReader`, then a `PcmResampler`, then a `ConverterOutput`. */
export class PcmPipeline extends DisposableResource {
  private readonly reader: FrameReader;
  private readonly output: ConverterOutput;

  constructor(
    readonly settings: ConverterSettings,
    private readonly holder = new ResamplerHolder(),
  ) {
    super(holder);
    this.reader = new FrameReader(settings.raw, settings.format !== 'float32');
    this.output = new ConverterOutput(settings);
    if (settings.raw) holder.resampler = this.createResampler(settings.raw);
  }

  get plan(): Plan | undefined {
    return this.holder.resampler?.engine.plan;
  }

  get latency(): number {
    return this.plan?.latency ?? 0;
  }

  process(data: PcmData): FormatArray | FormatArray[] {
    this.checkOpen();
    return this.result(this.output.add(this.convertAll(this.reader.read(data)), false));
  }

  flush(options?: { pad?: boolean }): FormatArray | FormatArray[] {
    this.checkOpen();
    warnOfUnknown('flush', options, ['pad']);
    const pad = checkFlag('pad', options?.pad);
    return this.result(this.output.add(this.finish(this.readEnd()), true, pad));
  }

  reset(): void {
    this.checkOpen();
    this.reader.reset();
    this.holder.resampler?.reset();
    this.output.reset();
  }

  wavHeader(): Uint8Array<ArrayBuffer> {
    return this.output.wavHeader();
  }

  /**
   * Works like `process`, or like `flush` if `data` is `undefined`, but does not throw for bad input. Instead it ends
   * the stream, and returns the error together with all the output that precedes the error.
   */
  convertUntilError(data: PcmData | undefined): { chunks: FormatArray[]; error?: unknown } {
    const { reader, output } = this;
    const runs: Frames[] = [];
    try {
      if (data === undefined) return { chunks: output.add(this.finish(reader.readEnd(runs)), true) };
      return { chunks: output.add(this.convertAll(reader.read(data, runs)), false) };
    } catch (error) {
      // After an error in a file's structure, the frames before it are valid. After other errors, they may be the cause.
      const areRunsValid = (error as BinfoldError).code === 'unreadable-file';
      return { chunks: output.add(this.finish(areRunsValid ? runs : []), true), error };
    }
  }

  private result(chunks: FormatArray[]): FormatArray | FormatArray[] {
    return this.settings.chunkFrames ? chunks : chunks[0];
  }

  private readEnd(): Frames[] {
    try {
      return this.reader.readEnd();
    } catch (cause) {
      this.reader.reset();
      const { code, message } = cause as BinfoldError;
      throw new BinfoldError(code, `${message} Call flush() again to get the remaining audio.`, { cause });
    }
  }

  private finish(runs: readonly Frames[]): FormatArray[] {
    const pieces = this.convertAll(runs);
    if (this.holder.resampler) pieces.push(this.holder.resampler.flush());
    this.reader.reset();
    return pieces;
  }

  private convertAll(runs: readonly Frames[]): FormatArray[] {
    // Plan for each new layout first. If planning throws, the converter's state is still unchanged.
    for (const { layout } of runs)
      if (!this.fits(layout)) runSteps(prepareResampler(this.specificationFor(layout), this.constraintsFor(layout)));
    const pieces: FormatArray[] = [];
    for (const run of runs) {
      if (!this.fits(run.layout)) this.changeResampler(run.layout, pieces);
      pieces.push((this.holder.resampler as PcmResampler).convert(run));
    }
    this.reader.commit();
    return pieces;
  }

  /** Whether the current resampler can convert frames of this layout. */
  private fits({ sampleRate, channels }: Layout): boolean {
    const { resampler } = this.holder;
    return (
      resampler?.specification.inputRate === sampleRate &&
      resampler.engine.routing.inputs === Math.min(channels, this.output.channels ?? 0)
    );
  }

  private changeResampler(layout: Layout, pieces: FormatArray[]): void {
    const { holder } = this;
    const next = this.createResampler(layout);
    if (holder.resampler) pieces.push(holder.resampler.flush());
    holder.release();
    holder.resampler = next;
  }

  private specificationFor({ sampleRate: inputRate, channels }: Layout): ResamplerSpecification {
    const { outputRate, quality, phase } = this.settings;
    if (inputRate === 0)
      refuseAudio('data', "has no sample rate, because from.format is 'wav'. Pass WAV bytes or an AudioBuffer");
    return checkResamplerOptions({
      inputRate,
      outputRate,
      quality,
      phase,
      channels: Math.min(channels, this.output.channels ?? channels),
    });
  }

  private constraintsFor({ sampleRate }: Layout): Constraints {
    return { ...this.settings.constraints, quantum: packetFrames(sampleRate), leastWait: PACKET };
  }

  private createResampler(layout: Layout): PcmResampler {
    const { format, dither, asSpeakers } = this.settings;
    const specification = this.specificationFor(layout);
    const engine = resamplerEngine(specification, this.constraintsFor(layout));
    this.output.channels ??= layout.channels;
    return new PcmResampler(engine, specification, { format, dither, asSpeakers, channels: this.output.channels });
  }
}

/**
 * Creates a streaming converter that changes the sample rate, format and channel count of PCM or WAV bytes. With
 * `output: 'bytes'` and `chunkFrames`, each result is a list of `Uint8Array` chunks.
 *
 * @param options `from` describes the input, and `to` describes the output.
 * @returns The converter.
 * @throws {BinfoldError} `invalid-option` or `limit-exceeded` for a bad option, and `latency-budget` if no plan fits
 *   the budget.
 * @example
 * ```ts
 * const converter = createPcmConverter({
 *   from: { sampleRate: 8000, format: 'mulaw' },
 *   to: { sampleRate: 24000, format: 'int16' },
 * });
 * socket.send(converter.process(bytes));
 * ```
 */
export function createPcmConverter<Kind extends Format>(
  options: PcmConverterOptions<Kind> & ByteOutput & ChunkedOutput,
): PcmConverter<Kind, Uint8Array<ArrayBuffer>[]>;
/** Creates a streaming PCM converter whose results are lists of chunks, each of `chunkFrames` frames. */
export function createPcmConverter<Kind extends Format>(
  options: PcmConverterOptions<Kind> & ChunkedOutput,
): PcmConverter<Kind, PcmArray<Kind>[]>;
/** Creates a streaming PCM converter whose results are `Uint8Array`s of bytes. */
export function createPcmConverter<Kind extends Format | 'wav'>(
  options: PcmConverterOptions<Kind> & ByteOutput,
): PcmConverter<Kind, Uint8Array<ArrayBuffer>>;
/**
 * Creates a streaming converter that changes the sample rate, format and channel count of PCM or WAV bytes.
 *
 * @param options `from` describes the input, and `to` describes the output.
 * @returns A converter whose results are typed arrays of `to.format`.
 * @throws {BinfoldError} `invalid-option` or `limit-exceeded` for a bad option, and `latency-budget` if no plan fits
 *   the budget.
 * @example
 * ```ts
 * const converter = createPcmConverter({ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } });
 * const pieces = [converter.process(bytes), converter.flush()];
 * ```
 */
export function createPcmConverter<Kind extends Format | 'wav'>(options: PcmConverterOptions<Kind>): PcmConverter<Kind>;
export function createPcmConverter(options: PcmConverterOptions): PcmConverter<Format | 'wav', unknown> {
  warnOfUnknown('createPcmConverter', options, CONVERTER_OPTIONS);
  return new PcmPipeline(checkConverterOptions(options));
}
