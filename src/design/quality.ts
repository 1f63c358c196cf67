import { checkChoice, checkNumber, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** The specification of a resampler's anti-alias filter. */
export interface QualitySpecification {
  /** The least attenuation of any alias or image, in dB, from 20 to 160. */
  readonly attenuation: number;
  /**
   * The passband edge as a fraction of the lower Nyquist frequency, from 0.1 to 0.995. Up to there, the gain is within
   * 0.1 dB of unity.
   */
  readonly passband: number;
}

/**
 * A quality preset, or an explicit specification. The presets' attenuations and passbands are 100 dB and 0.86 for
 * `'speech'`, 120 dB and 0.93 for `'high'`, and 140 dB and 0.95 for `'best'`.
 */
export type Quality = 'speech' | 'high' | 'best' | QualitySpecification;

/**
 * A filter's phase response. `'linear'` delays all frequencies equally, which preserves waveforms. `'minimum'` has the
 * same magnitude response and much less delay.
 */
export type Phase = 'linear' | 'minimum';

export function checkPhase(phase: unknown): Phase {
  return checkChoice('phase', phase ?? 'linear', ['linear', 'minimum']);
}

const PRESETS = /* @__PURE__ */ new Map<unknown, QualitySpecification>([
  ['speech', { attenuation: 100, passband: 0.86 }],
  ['high', { attenuation: 120, passband: 0.93 }],
  ['best', { attenuation: 140, passband: 0.95 }],
]);

export function resolveQuality(quality: Quality = 'high'): QualitySpecification {
  if (typeof quality !== 'object' || quality === null) {
    return (
      PRESETS.get(quality) ??
      refuse('quality', quality, "'speech', 'high', 'best' or { attenuation, passband }", [...PRESETS.keys()])
    );
  }
  warnOfUnknown('quality', quality, ['attenuation', 'passband']);
  return {
    attenuation: checkNumber('quality.attenuation', quality.attenuation, 20, 160, 'dB'),
    passband: checkNumber(
      'quality.passband',
      quality.passband,
      0.1,
      0.995,
      'a fraction of the lower Nyquist frequency',
    ),
  };
}
