import { resolveQuality } from '../../design/quality.js';
import { FORMATS, type Format, type FormatArray } from '../../pcm/formats.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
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
  /** Adds triangular noise of one step before rounding to an integer format. Default false. */
  dither?: boolean;
}

/** Options of {@link createPcmConverter}. */
export interface PcmConverterOptions<Kind extends Format | 'wav' = Format | 'wav'> extends PlanOptions, QualityOptions {
  from: PcmSource;
  to: PcmTarget<Kind>;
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
  readonly constraints: Constraints;
}

export const CONVERTER_OPTIONS = ['from', 'to', 'quality', 'phase', 'latencyBudget', 'backend', 'precision'];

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

function readSource(from: PcmSource): Layout | undefined {
  checkSide('from', from, from?.format === 'wav' ? ['format'] : ['sampleRate', 'format', 'channels']);
  checkChoice('from.format', from.format, [...FORMATS, 'wav']);
  if (from.format === 'wav') return undefined;
  return rawLayout(
    from.format,
    checkCount('from.channels', from.channels ?? 1, LIMITS.channels),
    checkRate('from.sampleRate', from.sampleRate),
  );
}

export function readConverterOptions(options: PcmConverterOptions): ConverterSettings {
  const { from, to, quality, phase, latencyBudget, backend, precision } = checkOptions(
    options,
    "{ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } }",
  );
  const raw = readSource(from);
  const isWav = to?.format === 'wav';
  checkSide('to', to, ['sampleRate', 'format', 'channels', 'dither', ...(isWav ? ['sampleFormat'] : [])]);
  const format = checkChoice('to.format', to.format, [...FORMATS, 'wav']);
  return {
    raw,
    outputRate: checkRate('to.sampleRate', to.sampleRate),
    format: format === 'wav' ? checkChoice('to.sampleFormat', to.sampleFormat ?? 'int16', FORMATS) : format,
    isWav,
    channels: to.channels === undefined ? undefined : checkCount('to.channels', to.channels, LIMITS.channels),
    dither: checkFlag('to.dither', to.dither),
    quality: resolveQuality(quality),
    phase: checkChoice('phase', phase ?? 'linear', ['linear', 'minimum']),
    constraints: resolveConstraints({ latencyBudget, backend, precision }),
  };
}
