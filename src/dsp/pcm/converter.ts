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

/** A running conversion of bytes. All results, joined, are the same however the input was cut. */
export interface PcmConverter<Kind extends Format | 'wav' = Format | 'wav', Result = PcmArray<Kind>>
  extends Disposable {
  /** From `'wav'`, there is none until the first samples have come. */
  readonly plan: Plan | undefined;
  /** The plan's, in seconds, or 0 while there is none. */
  readonly latency: number;
  /** Takes bytes cut anywhere, and returns the frames that are ready. */
  process(data: PcmData): Result;
  /** Returns the rest, and resets. If the bytes were cut short it refuses once, and then gives what did come. */
  flush(): Result;
  /** With `pad` and `chunkFrames`, the last chunk is filled up with silence. */
  flush(options?: { pad?: boolean }): Result;
  /** Forgets all input so far. */
  reset(): void;
  /** Frees the memory now. */
  dispose(): void;
  /** A WAV header with the true sizes of the output so far, or up to the last `flush`. It is as long as the one that `'wav'` began with. */
  wavHeader(): Uint8Array<ArrayBuffer>;
}

/** Packets are multiples of this many seconds, as a rule. */
const PACKET = 0.01;

/** The shortest packet with whole frames: 441 of them at 22,050 Hz, too. */
function packetFrames(sampleRate: number): number {
  const frames = Number.isInteger(sampleRate) ? sampleRate / greatestCommonDivisor(sampleRate, 1 / PACKET) : 0;
  return frames > 0 && frames <= 4 * PACKET * sampleRate ? frames : Math.ceil(PACKET * sampleRate);
}

/** A header may change the rate, and with it the engine. */
class ResamplerHolder {
  resampler: PcmResampler | undefined;

  release(): void {
    this.resampler?.engine.release();
  }
}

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

  /** As `process`, or as `flush` with no data, but it gives all that came before a fault, and then the fault. */
  convertUpToFault(data: PcmData | undefined): { chunks: FormatArray[]; error?: unknown } {
    const { reader, output } = this;
    const runs: Frames[] = [];
    try {
      if (data === undefined) return { chunks: output.add(this.finish(reader.readEnd(runs)), true) };
      return { chunks: output.add(this.convertAll(reader.read(data, runs)), false) };
    } catch (error) {
      // Frames that were themselves refused are no audio.
      const isSound = (error as BinfoldError).code === 'unreadable-file';
      return { chunks: output.add(this.finish(isSound ? runs : []), true), error };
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
      throw new BinfoldError(code, `${message} Another flush() gives the rest of what did come.`, { cause });
    }
  }

  private finish(runs: readonly Frames[]): FormatArray[] {
    const pieces = this.convertAll(runs);
    if (this.holder.resampler) pieces.push(this.holder.resampler.flush());
    this.reader.reset();
    return pieces;
  }

  private convertAll(runs: readonly Frames[]): FormatArray[] {
    // Whatever can be refused is, before anything changes.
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
      refuseAudio('data', "has no rate, since from.format is 'wav'. Pass WAV bytes or an AudioBuffer");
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
 * Converts bytes of any rate, format and channel count to any other.
 * @example
 * const converter = createPcmConverter({ from: { sampleRate: 8000, format: 'mulaw' }, to: { sampleRate: 24000, format: 'int16' } });
 * socket.send(converter.process(packet));
 */
export function createPcmConverter<Kind extends Format>(
  options: PcmConverterOptions<Kind> & ByteOutput & ChunkedOutput,
): PcmConverter<Kind, Uint8Array<ArrayBuffer>[]>;
export function createPcmConverter<Kind extends Format>(
  options: PcmConverterOptions<Kind> & ChunkedOutput,
): PcmConverter<Kind, PcmArray<Kind>[]>;
export function createPcmConverter<Kind extends Format | 'wav'>(
  options: PcmConverterOptions<Kind> & ByteOutput,
): PcmConverter<Kind, Uint8Array<ArrayBuffer>>;
export function createPcmConverter<Kind extends Format | 'wav'>(options: PcmConverterOptions<Kind>): PcmConverter<Kind>;
export function createPcmConverter(options: PcmConverterOptions): PcmConverter<Format | 'wav', unknown> {
  warnOfUnknown('createPcmConverter', options, CONVERTER_OPTIONS);
  return new PcmPipeline(checkConverterOptions(options));
}
