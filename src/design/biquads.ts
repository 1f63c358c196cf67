/**
 * The filters in Robert Bristow-Johnson's "Cookbook formulae for audio EQ biquad filter coefficients". Each filter is
 * defined by its analog prototype, which the bilinear transform turns into a digital filter.
 */

/** Returns the linear gain (not dB) at a frequency in Hz. */
export type MagnitudeResponse = (frequency: number) => number;

/** The coefficients of 1, s and s². */
type Quadratic = readonly [number, number, number];

/** An analog transfer function, whose centre frequency is at s = j. */
export type AnalogBiquad = readonly [numerator: Quadratic, denominator: Quadratic];

/** Builds the analog filter of one type. `level` is A in the cookbook: 10^(gainDb / 40). */
type Prototype = (q: number, level: number) => AnalogBiquad;

/** Returns a transfer function whose denominator is 1 + s / q + s². */
const resonant = (numerator: Quadratic, q: number): AnalogBiquad => [numerator, [1, 1 / q, 1]];

const PROTOTYPES = {
  peaking: (q, level) => resonant([1, level / q, 1], q * level),
  lowShelf: (q, level) => [
    [level ** 2, level ** 1.5 / q, level],
    [1, Math.sqrt(level) / q, level],
  ],
  highShelf: (q, level) => [
    [level, level ** 1.5 / q, level ** 2],
    [level, Math.sqrt(level) / q, 1],
  ],
  lowpass: (q) => resonant([1, 0, 0], q),
  highpass: (q) => resonant([0, 0, 1], q),
  firstOrderLowpass: () => [
    [1, 0, 0],
    [1, 1, 0],
  ],
  firstOrderHighpass: () => [
    [0, 1, 0],
    [1, 1, 0],
  ],
  bandpass: (q) => resonant([0, 1 / q, 0], q),
  notch: (q) => resonant([1, 0, 1], q),
  allpass: (q) => resonant([1, -1 / q, 1], q),
} satisfies Record<string, Prototype>;

export type BiquadKind = keyof typeof PROTOTYPES;

export function analogBiquad(kind: BiquadKind, q: number, gainDb: number): AnalogBiquad {
  return PROTOTYPES[kind](q, 10 ** (gainDb / 40));
}

/** Returns the warped frequency: the analog frequency that the bilinear transform maps to `frequency` Hz. */
export function warp(frequency: number, sampleRate: number): number {
  return Math.tan((Math.PI * frequency) / sampleRate);
}

function powerAt(quadratic: Quadratic, ratio: number): number {
  return (quadratic[0] - quadratic[2] * ratio * ratio) ** 2 + (quadratic[1] * ratio) ** 2;
}

/**
 * Returns the biquad's linear gain at one frequency. Pass that frequency as `ratio`, which is
 * `warp(frequency) / warp(centre frequency)`.
 */
export function analogGain(biquad: AnalogBiquad, ratio: number): number {
  return Math.sqrt(powerAt(biquad[0], ratio) / powerAt(biquad[1], ratio));
}

export function biquadGain(
  kind: BiquadKind,
  centre: number,
  q: number,
  gainDb: number,
  sampleRate: number,
): MagnitudeResponse {
  const [biquad, warpedCentre] = [analogBiquad(kind, q, gainDb), warp(centre, sampleRate)];
  return (frequency) => analogGain(biquad, warp(frequency, sampleRate) / warpedCentre);
}

/**
 * Filters `signal` in place with the digital form of `biquad`. `centre` is the result of {@link warp} for the centre
 * frequency.
 */
export function applyBiquad(signal: Float64Array, biquad: AnalogBiquad, centre: number): void {
  const [[b0, b1, b2], [a0, a1, a2]] = biquad.map(([constant, linear, square]) => [
    constant * centre ** 2 + linear * centre + square,
    2 * (constant * centre ** 2 - square),
    constant * centre ** 2 - linear * centre + square,
  ]);
  for (let frame = 0, first = 0, second = 0; frame < signal.length; frame++) {
    const input = signal[frame];
    const sum = (b0 * input + first) / a0;
    // Tiny outputs are set to 0. A decaying response would otherwise end in subnormal numbers, which are slow.
    const output = Math.abs(sum) < 1e-200 ? 0 : sum;
    first = b1 * input - a1 * output + second;
    second = b2 * input - a2 * output;
    signal[frame] = output;
  }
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
