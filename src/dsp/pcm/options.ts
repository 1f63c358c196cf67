import { resolveQuality } from '../../design/quality.js';
import { FORMATS, type Format, type FormatArray } from '../../pcm/formats.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
import { checkWavFormat } from '../../pcm/wav/header.js';
import { type Constraints, type PlanOptions, resolveConstraints } from '../../planner/options.js';
import type { QualityOptions } from '../../prepare/resampler.js';
import { checkChoice, checkCount, checkFlag, checkOptions, checkRate, LIMITS, refuse } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';

/** Describes a converter's input. A WAV header in the data takes precedence over this description. */
export type PcmSource =
  | {
      /** The input must be WAV. Its header gives the sample rate, format and channel count. */
      format: 'wav';
    }
  | {
      /** The sample rate of the input, in Hz. */
      sampleRate: number;
      /** The sample format of the input. */
      format: Format;
      /** The number of interleaved channels, from 1 to 32. Default 1. */
      channels?: number;
    };

/** Describes a converter's output. */
export interface PcmTarget<Kind extends Format | 'wav' = Format | 'wav'> {
  /** The sample rate of the output, in Hz. */
  sampleRate: number;
  /**
   * The sample format of the output. `'wav'` gives the bytes of a WAV file: a header whose sizes are placeholders,
   * followed by samples in `sampleFormat`.
   */
  format: Kind;
  /** The format of the samples when `format` is `'wav'`. Default `'int16'`. */
  sampleFormat?: Format;
  /**
   * The number of output channels, from 1 to 32. Default: the same as the input. Surplus input channels are averaged,
   * and missing ones are filled by repeating the input channels.
   */
  channels?: number;
  /**
   * How channels are mixed down. `'speakers'` mixes 5.1 by Web Audio's rules, so that the centre channel is heard on
   * both sides. Default `'average'`.
   */
  downmix?: 'average' | 'speakers';
  /** Whether to add triangular noise of up to one quantization step before rounding to integers. Default `false`. */
  dither?: boolean;
}

/** Options of {@link createPcmConverter}. */
export interface PcmConverterOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PlanOptions, QualityOptions {
  /** The input's sample rate, format and channel count, or `{ format: 'wav' }`. */
  from: PcmSource;
  /** The output's sample rate, format and channel count. */
  to: PcmTarget<Kind>;
}

/** The option that makes a converter return bytes, which `Buffer.from`, `Response` and Node's streams need. */
export interface ByteOutput {
  /** Returns each result as a `Uint8Array`. By default, a result is the typed array of `to.format`. */
  output: 'bytes';
}

/** The option that makes a converter return lists of chunks of a fixed length. */
export interface ChunkedOutput {
  /** The number of frames in each chunk. The last chunk that `flush` returns may be shorter. */
  chunkFrames: number;
}

/** The typed array that a converter returns for a given `to.format`. */
export type PcmArray<Kind extends Format | 'wav'> = Kind extends Format ? FormatArray<Kind> : Uint8Array<ArrayBuffer>;

/** A converter's options after validation, with the defaults filled in. */
export interface ConverterSettings extends QualityOptions {
  /** The layout of input without a header, or `undefined` if the input must be WAV. */
  readonly raw: Layout | undefined;
  readonly outputRate: number;
  readonly format: Format;
  readonly isWav: boolean;
  readonly channels: number | undefined;
  readonly dither: boolean;
  readonly asSpeakers: boolean;
  readonly asBytes: boolean;
  readonly chunkFrames: number | undefined;
  readonly constraints: Constraints;
}

export const CONVERTER_OPTIONS = [
  'from',
  'to',
  'quality',
  'phase',
  'latencyBudget',
  'backend',
  'precision',
  'output',
  'chunkFrames',
];

function checkSide<Side>(name: string, side: Side, known: readonly string[]): Side {
  if (typeof side !== 'object' || side === null)
    refuse(name, side, "an object such as { sampleRate: 16000, format: 'int16' }");
  warnOfUnknown(
    `'${name}'`,
    side,
    known,
    name === 'from' && known.length === 1
      ? { sampleRate: 'The WAV header states it', channels: 'The WAV header states it' }
      : {},
  );
  return side;
}

function checkSource(from: PcmSource): Layout | undefined {
  checkSide('from', from, from?.format === 'wav' ? ['format'] : ['sampleRate', 'format', 'channels']);
  checkChoice('from.format', from.format, [...FORMATS, 'wav']);
  if (from.format === 'wav') return undefined;
  return rawLayout(
    from.format,
    checkCount('from.channels', from.channels ?? 1, LIMITS.channels),
    checkRate('from.sampleRate', from.sampleRate),
  );
}

export function checkConverterOptions(
  options: PcmConverterOptions & Partial<ByteOutput & ChunkedOutput>,
): ConverterSettings {
  const { output, chunkFrames, from, to, quality, phase, latencyBudget, backend, precision } = checkOptions(
    options,
    "{ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } }",
  );
  const raw = checkSource(from);
  const isWav = to?.format === 'wav';
  checkSide('to', to, ['sampleRate', 'format', 'channels', 'downmix', 'dither', ...(isWav ? ['sampleFormat'] : [])]);
  const format = checkChoice('to.format', to.format, [...FORMATS, 'wav']);
  if (chunkFrames !== undefined && isWav)
    refuse(
      'chunkFrames',
      chunkFrames,
      "omitted when to.format is 'wav', because the header is not a whole number of frames",
    );
  return {
    raw,
    asSpeakers: checkChoice('to.downmix', to.downmix ?? 'average', ['average', 'speakers']) === 'speakers',
    asBytes: checkChoice('output', output, [undefined, 'bytes']) === 'bytes' || isWav,
    chunkFrames: chunkFrames === undefined ? undefined : checkCount('chunkFrames', chunkFrames, 2 ** 24),
    outputRate: checkRate('to.sampleRate', to.sampleRate),
    format: format === 'wav' ? checkWavFormat('to.sampleFormat', to.sampleFormat ?? 'int16') : format,
    isWav,
    channels: to.channels === undefined ? undefined : checkCount('to.channels', to.channels, LIMITS.channels),
    dither: checkFlag('to.dither', to.dither),
    quality: resolveQuality(quality),
    phase: checkChoice('phase', phase ?? 'linear', ['linear', 'minimum']),
    constraints: resolveConstraints({ latencyBudget, backend, precision }),
  };
}
