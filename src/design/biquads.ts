/**
 * Magnitude responses of the filters in Robert Bristow-Johnson's "Cookbook formulae for audio EQ biquad filter
 * coefficients". Each response is computed by evaluating the analog prototype at the frequency warped by the bilinear
 * transform.
 */

/** Returns the linear gain (not dB) at a frequency in Hz. */
export type MagnitudeResponse = (frequency: number) => number;

/**
 * Returns the linear gain of an analog prototype. `ratio` is the warped frequency divided by the filter's warped centre
 * frequency. `level` is the square root of the filter's gain setting, as a linear factor (A in the cookbook).
 */
type Prototype = (ratio: number, q: number, level: number) => number;

/** The magnitude of s² + s / q + 1 at s = j · ratio. */
const quadratic = (ratio: number, q: number): number => Math.hypot(1 - ratio ** 2, ratio / q);

const lowShelf: Prototype = (ratio, q, level) =>
  (level ** 2 * quadratic(ratio / Math.sqrt(level), q)) / quadratic(ratio * Math.sqrt(level), q);

const PROTOTYPES = {
  peaking: (ratio, q, level) => quadratic(ratio, q / level) / quadratic(ratio, q * level),
  lowShelf,
  highShelf: (ratio, q, level) => lowShelf(1 / ratio, q, level),
  lowpass: (ratio, q) => 1 / quadratic(ratio, q),
  highpass: (ratio, q) => 1 / quadratic(1 / ratio, q),
  firstOrderLowpass: (ratio) => 1 / Math.hypot(1, ratio),
  firstOrderHighpass: (ratio) => 1 / Math.hypot(1, 1 / ratio),
  bandpass: (ratio, q) => ratio / q / quadratic(ratio, q),
  notch: (ratio, q) => Math.abs(1 - ratio ** 2) / quadratic(ratio, q),
  allpass: () => 1,
} satisfies Record<string, Prototype>;

export type BiquadKind = keyof typeof PROTOTYPES;

export function biquadGain(
  kind: BiquadKind,
  centre: number,
  q: number,
  gainDb: number,
  sampleRate: number,
): MagnitudeResponse {
  const warp = (frequency: number): number => Math.tan((Math.PI * frequency) / sampleRate);
  return (frequency) => PROTOTYPES[kind](warp(frequency) / warp(centre), q, 10 ** (gainDb / 40));
}

export function qOfBandwidth(octaves: number, centre: number, sampleRate: number): number {
  const angle = (2 * Math.PI * centre) / sampleRate;
  return 0.5 / Math.sinh(((Math.LN2 / 2) * octaves * angle) / Math.sin(angle));
}

/** A + 1 / A in the cookbook's notation, where A = 10^(gainDb / 40). */
const levelSum = (gainDb: number): number => 2 * Math.cosh((gainDb * Math.LN10) / 40);

/** Converts a shelf slope to a Q. A slope of 1 is the steepest one that does not overshoot. */
export function qOfSlope(slope: number, gainDb: number): number {
  return 1 / Math.sqrt(levelSum(gainDb) * (1 / slope - 1) + 2);
}

/** Returns a low shelf's centre frequency divided by its corner frequency, as Equalizer APO defines the corner. */
export function cornerRatio(q: number, gainDb: number): number {
  return 10 ** ((Math.abs(gainDb) / 80) * ((1 / q ** 2 - 2) / levelSum(gainDb) + 1));
}

/** Returns the magnitude response of an IIR filter, given the coefficients of its numerator and denominator. */
export function rationalGain(numerator: number[], denominator: number[], sampleRate: number): MagnitudeResponse {
  const magnitude = (coefficients: number[], angle: number): number =>
    Math.hypot(
      ...[Math.cos, Math.sin].map((wave) =>
        coefficients.reduce((sum, value, delay) => sum + value * wave(angle * delay), 0),
      ),
    );
  return (frequency) => {
    const angle = (2 * Math.PI * frequency) / sampleRate;
    return magnitude(numerator, angle) / magnitude(denominator, angle);
  };
}
