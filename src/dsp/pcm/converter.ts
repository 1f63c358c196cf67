import type { Plan } from '../../model/plan.js';
import { FORMATS, type Format, type FormatArray } from '../../pcm/formats.js';
import { FrameReader, type PcmData } from '../../pcm/frame-reader.js';
import type { Frames, Layout } from '../../pcm/samples.js';
import type { Constraints } from '../../planner/options.js';
import type { ResamplerSpecification } from '../../planner/resampler-routes.js';
import { checkResamplerOptions, prepareResampler, resamplerEngine } from '../../prepare/resampler.js';
import { PcmResampler } from '../../runtime/pcm-resampler.js';
import { greatestCommonDivisor } from '../../shared/arithmetic.js';
import { checkFlag } from '../../shared/checks.js';
import { BinfoldError, refuseFile } from '../../shared/errors.js';
import { runSteps } from '../../shared/steps.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { DisposableResource } from '../disposable.js';
import {
  type ByteOutput,
  type ChunkedOutput,
  CONVERTER_OPTIONS,
  type ConverterSettings,
  checkConverterOptions,
  checkSelectedChannel,
  type PcmArray,
  type PcmConverterOptions,
} from './options.js';
import { ConverterOutput } from './output.js';

/** Describes the audio that a converter receives. */
export interface PcmSourceInfo {
  /** The sample rate, in Hz. */
  readonly sampleRate: number;
  /** The number of channels. */
  readonly channels: number;
  /** The format of the samples. Only a WAV file can hold `'float64'`. */
  readonly format: Format | 'float64';
  /** The number of frames that the WAV header states. It is absent if the header's size is 0 or a placeholder. */
  readonly frames?: number;
}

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
   * Describes the input: the latest WAV header, or else `from`. If `from.format` is `'wav'`, it is `undefined` until a
   * header arrives. After `flush`, it describes the stream that just ended.
   */
  readonly source: PcmSourceInfo | undefined;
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
   * @returns The header. It can be written over the placeholder header at the start of `'wav'` output, because both
   *   have the same length.
   * @throws {BinfoldError} `invalid-option` if `to.format` is `'int8'` or `'int16be'`, which WAV cannot hold.
   */
  wavHeader(): Uint8Array<ArrayBuffer>;
}

/**
 * Input usually arrives in packets that last a multiple of 10 ms. The resampler's block sizes are chosen to suit this
 * duration, which is in seconds.
 */
const PACKET = 0.01;

/**
 * Returns the packet length, in frames, that the resampler is planned for. This is the shortest multiple of 10 ms that
 * is a whole number of frames. For example, at 22,050 Hz it is 20 ms, or 441 frames. If no multiple up to 40 ms is a
 * whole number of frames, the result is 10 ms, rounded up to a frame.
 */
function packetFrames(sampleRate: number): number {
  const frames = Number.isInteger(sampleRate) ? sampleRate / greatestCommonDivisor(sampleRate, 1 / PACKET) : 0;
  return frames > 0 && frames <= 4 * PACKET * sampleRate ? frames : Math.ceil(PACKET * sampleRate);
}

/**
 * Holds the current resampler. The base class `DisposableResource` takes one fixed object to release on `dispose`. The
 * resampler cannot be that object, because it is replaced when a WAV header changes the sample rate.
 */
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
  /** The layout of the latest input. */
  private layout: Layout | undefined;
  /** Whether `process` has accepted data, even empty data, since the last `flush` or `reset`. */
  private wasCalled = false;
  /** Whether the current stream has had a WAV header or samples. */
  private hasAudio = false;

  constructor(
    readonly settings: ConverterSettings,
    private readonly holder = new ResamplerHolder(),
  ) {
    super(holder);
    this.reader = new FrameReader(settings.raw, settings.format !== 'float32', settings.detect);
    this.layout = settings.raw;
    this.output = new ConverterOutput(settings);
    if (!settings.raw) return;
    checkSelectedChannel(settings.downmix, settings.raw.channels);
    holder.resampler = this.createResampler(settings.raw, settings.channels ?? settings.raw.channels);
  }

  get plan(): Plan | undefined {
    return this.holder.resampler?.engine.plan;
  }

  get latency(): number {
    return this.plan?.latency ?? 0;
  }

  get source(): PcmSourceInfo | undefined {
    if (!this.layout) return undefined;
    const { sampleRate, channels, encoding, littleEndian, frames } = this.layout;
    const format = encoding === 'int16' && !littleEndian ? 'int16be' : encoding;
    return { sampleRate, channels, format, ...(frames !== undefined && { frames }) };
  }

  process(data: PcmData): FormatArray | FormatArray[] {
    this.checkOpen();
    const pieces = this.convertAll(this.read(data));
    this.wasCalled = true;
    return this.result(this.output.add(pieces));
  }

  flush(options?: { pad?: boolean }): FormatArray | FormatArray[] {
    this.checkOpen();
    warnOfUnknown('flush', options, ['pad']);
    const pad = checkFlag('pad', options?.pad);
    const { wasCalled } = this;
    this.wasCalled = false;
    const runs = this.readEnd();
    if (wasCalled) this.checkNotEmpty();
    return this.result(this.output.end(this.finish(runs), pad));
  }

  reset(): void {
    this.checkOpen();
    this.reader.reset();
    this.holder.resampler?.reset();
    this.output.reset();
    this.wasCalled = this.hasAudio = false;
    this.layout = this.settings.raw;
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
      if (data !== undefined) return { chunks: output.add(this.convertAll(this.read(data, runs))) };
      reader.readEnd(runs);
      this.checkNotEmpty();
      return { chunks: output.end(this.finish(runs)) };
    } catch (error) {
      // If the WAV structure is damaged, the frames before the damage are valid, so they are converted. With any other
      // error the frames themselves may be what was refused, so they are discarded.
      const areRunsValid = (error as BinfoldError).code === 'unreadable-file';
      const pieces = this.finish(areRunsValid ? runs : []);
      // If no valid input arrived, return no output. Otherwise WAV output would consist of a header, and would look
      // like a valid empty file.
      return { chunks: this.layout ? output.end(pieces) : [], error };
    }
  }

  private result(chunks: FormatArray[]): FormatArray | FormatArray[] {
    return this.settings.chunkFrames ? chunks : chunks[0];
  }

  private checkNotEmpty(): void {
    if (this.settings.raw || this.hasAudio) return;
    refuseFile('The input is empty, but it must be a WAV file. Check that the file was sent.');
  }

  private read(data: PcmData, runs?: Frames[]): Frames[] {
    try {
      return this.reader.read(data, runs);
    } catch (error) {
      // `FrameReader` names the option 'format', as a player does. On a converter, the option is 'from.format'.
      if ((error as BinfoldError).option === 'format') Object.assign(error as BinfoldError, { option: 'from.format' });
      throw error;
    }
  }

  private readEnd(): Frames[] {
    try {
      return this.reader.readEnd();
    } catch (cause) {
      this.reader.reset();
      const { code, message, option, choices } = cause as BinfoldError;
      throw new BinfoldError(code, `${message} Call flush() again to get the remaining audio.`, {
        cause,
        option,
        choices,
      });
    }
  }

  private finish(runs: readonly Frames[]): FormatArray[] {
    const pieces = this.convertAll(runs);
    if (this.holder.resampler) pieces.push(this.holder.resampler.flush());
    // A WAV file without samples still has a channel count.
    this.output.channels ??= this.reader.layout?.channels;
    this.reader.reset();
    this.hasAudio = false;
    return pieces;
  }

  private convertAll(runs: readonly Frames[]): FormatArray[] {
    const { reader, output, settings } = this;
    const outputs = output.channels ?? runs[0]?.layout.channels;
    this.planAll(runs, outputs);
    output.channels = outputs;
    const pieces: FormatArray[] = [];
    for (const run of runs) {
      if (!this.fits(run.layout, outputs)) this.changeResampler(run.layout, outputs, pieces);
      pieces.push((this.holder.resampler as PcmResampler).convert(run));
    }
    reader.commit();
    const header = reader.layout === settings.raw ? undefined : reader.layout;
    const layout = runs.at(-1)?.layout ?? header;
    this.layout = layout ?? this.layout;
    this.hasAudio ||= layout !== undefined;
    return pieces;
  }

  /**
   * Checks that a resampler can be planned for each layout in `runs`, and throws if not. It is called before any run is
   * converted, so that an error leaves the converter unchanged.
   */
  private planAll(runs: readonly Frames[], outputs: number): void {
    let planned: Set<string> | undefined;
    for (const { layout } of runs) {
      checkSelectedChannel(this.settings.downmix, layout.channels);
      if (this.fits(layout, outputs)) continue;
      const key = `${layout.sampleRate} ${layout.channels}`;
      planned ??= new Set();
      if (!planned.has(key))
        runSteps(prepareResampler(this.specificationFor(layout, outputs), this.constraintsFor(layout)));
      planned.add(key);
    }
  }

  /** Whether the current resampler can convert frames of this layout to `outputs` channels. */
  private fits({ sampleRate, channels }: Layout, outputs: number): boolean {
    const { resampler } = this.holder;
    return (
      resampler?.specification.inputRate === sampleRate &&
      resampler.encoding.channels === outputs &&
      resampler.engine.routing.inputs === Math.min(channels, outputs)
    );
  }

  private changeResampler(layout: Layout, outputs: number, pieces: FormatArray[]): void {
    const { holder } = this;
    const next = this.createResampler(layout, outputs);
    if (holder.resampler) pieces.push(holder.resampler.flush());
    holder.release();
    holder.resampler = next;
  }

  private specificationFor({ sampleRate: inputRate, channels }: Layout, outputs: number): ResamplerSpecification {
    const { outputRate, quality, phase } = this.settings;
    if (inputRate === 0)
      throw new BinfoldError(
        'invalid-audio',
        "data has no sample rate, because from.format is 'wav'. Pass WAV bytes or an AudioBuffer.",
        { option: 'from.format', choices: FORMATS },
      );
    return checkResamplerOptions({ inputRate, outputRate, quality, phase, channels: Math.min(channels, outputs) });
  }

  private constraintsFor({ sampleRate }: Layout): Constraints {
    return { ...this.settings.constraints, quantum: packetFrames(sampleRate), leastWait: PACKET };
  }

  private createResampler(layout: Layout, outputs: number): PcmResampler {
    const { format, dither, downmix } = this.settings;
    const specification = this.specificationFor(layout, outputs);
    const engine = resamplerEngine(specification, this.constraintsFor(layout));
    return new PcmResampler(engine, specification, { format, dither, downmix, channels: outputs });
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
