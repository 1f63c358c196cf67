import { checkPhase, resolveQuality } from '../../design/quality.js';
import type { Downmix } from '../../pcm/downmix.js';
import { FORMATS, type Format, type FormatArray } from '../../pcm/formats.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
import { checkWavFormat } from '../../pcm/wav/header.js';
import { type Constraints, type PlanOptions, resolveConstraints } from '../../planner/options.js';
import type { QualityOptions } from '../../prepare/resampler.js';
import { times } from '../../shared/arithmetic.js';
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
   * The number of output channels, from 1 to 32. Default: the same as the input. To give fewer channels, input channels
   * are averaged. To give more, the input channels are repeated in order.
   */
  channels?: number;
  /**
   * How channels are mixed down. `'average'`, the default, averages them. `'speakers'` mixes 5.1 by Web Audio's rules,
   * so that the centre channel is heard on both sides. A number selects the input channel with that index, and makes
   * the output mono.
   */
  downmix?: Downmix;
  /** Whether to add triangular noise of up to one quantization step before rounding to integers. Default `false`. */
  dither?: boolean;
}

/** Options of {@link createPcmConverter}. */
export interface PcmConverterOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PlanOptions, QualityOptions {
  /** The input's sample rate, format and channel count, or `{ format: 'wav' }`. */
  from: PcmSource;
  /** The output's sample rate, format and channel count. */
  to: PcmTarget<Kind>;
  /** Whether to refuse data that looks like compressed audio, text or another sample format. Default `true`. */
  detect?: boolean;
}

/**
 * The option that makes a converter return bytes. Use it to pass results to `Buffer.from`, a `Response` or a Node
 * stream.
 */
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
  /** The number of output channels, or `undefined` if it is taken from the first WAV header of each stream. */
  readonly channels: number | undefined;
  readonly dither: boolean;
  readonly downmix: Downmix;
  readonly detect: boolean;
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
  'detect',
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

function checkDownmix({ downmix, channels }: PcmTarget): Downmix {
  const mix = downmix ?? 'average';
  if (mix === 'average' || mix === 'speakers') return mix;
  if (!(Number.isInteger(mix) && mix >= 0 && mix < LIMITS.channels)) {
    const wanted = `'average', 'speakers', or a channel's index from 0 to ${LIMITS.channels - 1}`;
    refuse('to.downmix', mix, wanted, ['average', 'speakers']);
  }
  if ((channels ?? 1) !== 1) refuse('to.channels', channels, '1 when to.downmix selects one channel', [1]);
  return mix;
}

/** Throws if `downmix` selects a channel that an input with `channels` channels does not have. */
export function checkSelectedChannel(downmix: Downmix, channels: number): void {
  if (typeof downmix !== 'number' || downmix < channels) return;
  const indices = times(channels, (index) => index);
  refuse('to.downmix', downmix, `less than the input's channel count, which is ${channels}`, indices);
}

export function checkConverterOptions(
  options: PcmConverterOptions & Partial<ByteOutput & ChunkedOutput>,
): ConverterSettings {
  const { output, chunkFrames, from, to, detect, quality, phase, latencyBudget, backend, precision } = checkOptions(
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
  const downmix = checkDownmix(to);
  const channels = typeof downmix === 'number' ? 1 : to.channels;
  return {
    raw,
    downmix,
    detect: checkFlag('detect', detect ?? true),
    asBytes: checkChoice('output', output, [undefined, 'bytes']) === 'bytes' || isWav,
    chunkFrames: chunkFrames === undefined ? undefined : checkCount('chunkFrames', chunkFrames, 2 ** 24),
    outputRate: checkRate('to.sampleRate', to.sampleRate),
    format: format === 'wav' ? checkWavFormat('to.sampleFormat', to.sampleFormat ?? 'int16') : format,
    isWav,
    channels: channels === undefined ? raw?.channels : checkCount('to.channels', channels, LIMITS.channels),
    dither: checkFlag('to.dither', to.dither),
    quality: resolveQuality(quality),
    phase: checkPhase(phase),
    constraints: resolveConstraints({ latencyBudget, backend, precision }),
  };
}
