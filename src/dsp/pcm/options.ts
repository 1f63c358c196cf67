import { resolveQuality } from '../../design/quality.js';
import { FORMATS, type Format, type FormatArray } from '../../pcm/formats.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
import { checkWavFormat } from '../../pcm/wav/header.js';
import { type Constraints, type PlanOptions, resolveConstraints } from '../../planner/options.js';
import type { QualityOptions } from '../../prepare/resampler.js';
import { checkChoice, checkCount, checkFlag, checkOptions, checkRate, LIMITS, refuse } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';

/** What a converter takes. A WAV header is followed wherever it comes, and `'wav'` has nothing else to go by. */
export type PcmSource = { format: 'wav' } | { sampleRate: number; format: Format; channels?: number };

/** What a converter gives. */
export interface PcmTarget<Kind extends Format | 'wav' = Format | 'wav'> {
  sampleRate: number;
  /** `'wav'` is the bytes of a file: a header with placeholders for its sizes, and then samples in `sampleFormat`. */
  format: Kind;
  /** Default `'int16'`. */
  sampleFormat?: Format;
  /** Default: as the source. Fewer are averaged, and mono is copied. */
  channels?: number;
  /** `'speakers'` mixes 5.1 down by Web Audio's rules, so that the centre is heard on both sides. Default `'average'`. */
  downmix?: 'average' | 'speakers';
  /** Adds triangular noise of one step before rounding to an integer format. Default false. */
  dither?: boolean;
}

/** Options of {@link createPcmConverter}. */
export interface PcmConverterOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PlanOptions, QualityOptions {
  from: PcmSource;
  to: PcmTarget<Kind>;
}

/** Has a converter return bytes, as `Buffer.from`, a `Response` and Node's streams need them. */
export interface ByteOutput {
  output: 'bytes';
}

/** Has a converter return a list of chunks. */
export interface ChunkedOutput {
  /** Frames in each chunk but the last before a `flush`. */
  chunkFrames: number;
}

/** The array that a converter returns. */
export type PcmArray<Kind extends Format | 'wav'> = Kind extends Format ? FormatArray<Kind> : Uint8Array<ArrayBuffer>;

export interface ConverterSettings extends QualityOptions {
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
    name === 'from' && known.length === 1 ? { sampleRate: 'The header says', channels: 'The header says' } : {},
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
    refuse('chunkFrames', chunkFrames, "left out when to.format is 'wav', whose header is no whole number of frames");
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
