import { checkNumber, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** What a resampler's filter must achieve. */
export interface QualitySpecification {
  /** Every alias and image is down by this many dB. */
  readonly attenuation: number;
  /** The gain is within 0.1 dB up to this share of the lower Nyquist frequency. */
  readonly passband: number;
}

/** `'speech'` is 100 dB and 0.86, `'high'` is 120 dB and 0.93, and `'best'` is 140 dB and 0.95. */
export type Quality = 'speech' | 'high' | 'best' | QualitySpecification;

/** `'linear'` keeps waveforms; `'minimum'` has the same magnitude response, and next to no delay. */
export type Phase = 'linear' | 'minimum';

const PRESETS = new Map<unknown, QualitySpecification>([
  ['speech', { attenuation: 100, passband: 0.86 }],
  ['high', { attenuation: 120, passband: 0.93 }],
  ['best', { attenuation: 140, passband: 0.95 }],
]);

export function resolveQuality(quality: Quality = 'high'): QualitySpecification {
  if (typeof quality !== 'object' || quality === null) {
    return PRESETS.get(quality) ?? refuse('quality', quality, "'speech', 'high', 'best' or { attenuation, passband }");
  }
  warnOfUnknown('quality', quality, ['attenuation', 'passband']);
  return {
    attenuation: checkNumber('quality.attenuation', quality.attenuation, 20, 160, 'dB'),
    passband: checkNumber('quality.passband', quality.passband, 0.1, 0.995, 'a share of the lower Nyquist frequency'),
  };
}
