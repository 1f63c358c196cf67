/**
 * The gains of the filters in Robert Bristow-Johnson's "Cookbook formulae for audio EQ biquad filter coefficients".
 * Each is that of its analog prototype, at the frequency that the bilinear transform gives.
 */

/** A gain as a factor, by frequency in Hz. */
export type MagnitudeResponse = (frequency: number) => number;

/** `ratio` is the warped frequency over the filter's own, and `level` the square root of its gain. */
type Prototype = (ratio: number, q: number, level: number) => number;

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

const levelSum = (gainDb: number): number => 2 * Math.cosh((gainDb * Math.LN10) / 40);

/** A shelf of slope 1 is the steepest that does not overshoot. */
export function qOfSlope(slope: number, gainDb: number): number {
  return 1 / Math.sqrt(levelSum(gainDb) * (1 / slope - 1) + 2);
}

/** A low shelf's centre over its corner, as Equalizer APO has it. */
export function cornerRatio(q: number, gainDb: number): number {
  return 10 ** ((Math.abs(gainDb) / 80) * ((1 / q ** 2 - 2) / levelSum(gainDb) + 1));
}

/** The gain of any filter, from the coefficients of its numerator and its denominator. */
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
