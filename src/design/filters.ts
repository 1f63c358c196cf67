/** The low-pass, high-pass, band-pass and band-stop designs, and the validation of their options. */

import { portableRealFft } from '../kernels/portable/real-fft.js';
import { times } from '../shared/arithmetic.js';
import { checkCount, checkNumber, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { designCutoffs } from './cutoffs.js';
import { LONGEST_MINIMUM_PHASE, toMinimumPhase } from './minimum-phase.js';
import { checkPhase, type Phase } from './quality.js';
import { designTransitions, type Transition } from './transitions.js';

/** Options of the four filter designs. `Edge` is one frequency in Hz, or a `[low, high]` pair. */
export interface FilterSpecification<Edge> {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /** The edge of the passband, in Hz. In the passband, the gain is within 0.1 dB of 0 dB. */
  passband: Edge;
  /** The edge of the stopband, in Hz. */
  stopband: Edge;
  /** The attenuation in the stopband, in dB, from 10 to 180. Default 100. */
  attenuation?: number;
  /** `'linear'` delays the signal by half the filter's length. `'minimum'` has the least delay. Default `'linear'`. */
  phase?: Phase;
}

/**
 * Options of the four filter designs, for a filter of a given length. `Cutoff` is one frequency in Hz, or a
 * `[low, high]` pair. The taps are the same as those of `scipy.signal.firwin` with a Kaiser window.
 */
export interface CutoffSpecification<Cutoff> {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /** The middle of the transition, where the gain is −6 dB, in Hz. */
  cutoff: Cutoff;
  /** The number of taps. It must be odd for a high-pass or band-stop filter. More taps give a narrower transition. */
  tapCount: number;
  /** The attenuation that the window is chosen for, in dB, from 10 to 180. Default 100. */
  attenuation?: number;
  /** `'linear'` delays the signal by half the filter's length. `'minimum'` has the least delay. Default `'linear'`. */
  phase?: Phase;
}

const OPTIONS = ['sampleRate', 'passband', 'stopband', 'cutoff', 'tapCount', 'attenuation', 'phase'];

/** A frequency in Hz, and the name of the option that gave it. */
interface NamedFrequency {
  readonly name: string;
  readonly frequency: number;
}

type EdgeKind = 'passband' | 'stopband';
type AnySpecification = Partial<FilterSpecification<unknown> & CutoffSpecification<unknown>>;

/** Validates an option that holds one frequency or a pair of them, and returns the frequency at `index`. */
function checkEdge(name: string, given: unknown, isPair: boolean, index: number, sampleRate: number): NamedFrequency {
  if (isPair && !(Array.isArray(given) && given.length === 2))
    refuse(name, given, 'a pair of frequencies, [low, high]');
  const [fullName, value] = isPair ? [`${name}[${index}]`, (given as unknown[])[index]] : [name, given];
  return { name: fullName, frequency: checkNumber(fullName, value, 0, sampleRate / 2, 'Hz') };
}

function refuseOrder(lower: NamedFrequency, upper: NamedFrequency): never {
  return refuse(upper.name, upper.frequency, `above ${lower.name} (${lower.frequency} Hz)`);
}

function checkTransitions(
  specification: AnySpecification,
  order: readonly EdgeKind[],
  sampleRate: number,
): Transition[] {
  const edges = order.map((kind, index) =>
    checkEdge(kind, specification[kind], order.length > 2, index >> 1, sampleRate),
  );
  const transitions: Transition[] = [];
  for (let index = 1; index < edges.length; index++) {
    const [lower, upper] = [edges[index - 1].frequency / sampleRate, edges[index].frequency / sampleRate];
    const changes = order[index] !== order[index - 1];
    if (changes ? upper <= lower : upper < lower) refuseOrder(edges[index - 1], edges[index]);
    if (changes)
      transitions.push(order[index] === 'stopband' ? { pass: lower, stop: upper } : { pass: upper, stop: lower });
  }
  return transitions;
}

/** Validates `count` cutoff frequencies, and returns them in cycles per frame. */
function checkCutoffs(cutoff: unknown, count: number, sampleRate: number): number[] {
  const edges = times(count, (index) => checkEdge('cutoff', cutoff, count > 1, index, sampleRate));
  if (count > 1 && edges[1].frequency <= edges[0].frequency) refuseOrder(edges[0], edges[1]);
  return edges.map(({ name, frequency }) =>
    frequency > 0 && frequency < sampleRate / 2
      ? frequency / sampleRate
      : refuse(name, frequency, `above 0 Hz and below ${sampleRate / 2} Hz`),
  );
}

/** Validates a specification and designs its filter. `order` lists the band edges from the lowest to the highest. */
function design(owner: string, specification: AnySpecification, order: readonly EdgeKind[]): Float64Array {
  const { cutoff, tapCount } = checkOptions(specification, '{ sampleRate: 48000, passband: 4000, stopband: 5000 }');
  warnOfUnknown(owner, specification, OPTIONS);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const attenuation = checkNumber('attenuation', specification.attenuation ?? 100, 10, 180, 'dB');
  const isLinear = checkPhase(specification.phase) === 'linear';
  const most = isLinear ? LIMITS.tapsPerRow : LONGEST_MINIMUM_PHASE;
  let taps: Float64Array;
  if (order.some((kind) => specification[kind] !== undefined) || (cutoff ?? tapCount) === undefined) {
    for (const name of ['cutoff', 'tapCount'] as const)
      if (specification[name] !== undefined)
        refuse(name, specification[name], 'left out here. Pass either passband and stopband, or cutoff and tapCount');
    taps = designTransitions(checkTransitions(specification, order, sampleRate), attenuation, portableRealFft, most);
  } else {
    if (tapCount === undefined)
      refuse(
        'tapCount',
        tapCount,
        'given with cutoff. To have the length chosen for you, pass passband and stopband instead',
      );
    const cutoffs = checkCutoffs(cutoff, order.length / 2, sampleRate);
    taps = designCutoffs(cutoffs, order[0] === 'passband', checkCount('tapCount', tapCount, most), attenuation);
  }
  return isLinear ? taps : toMinimumPhase(taps, attenuation, portableRealFft);
}

/**
 * Designs a low-pass filter, which passes frequencies up to `passband` and attenuates those from `stopband` up.
 *
 * @param specification The sample rate, and either the band edges or a `cutoff` with a `tapCount`.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designLowpass({ sampleRate: 48000, passband: 4000, stopband: 5000 });
 * const short = designLowpass({ sampleRate: 48000, cutoff: 4500, tapCount: 101, phase: 'minimum' });
 * ```
 */
export function designLowpass(specification: FilterSpecification<number> | CutoffSpecification<number>): Float64Array {
  return design('designLowpass', specification, ['passband', 'stopband']);
}

/**
 * Designs a high-pass filter, which attenuates frequencies up to `stopband` and passes those from `passband` up.
 *
 * @param specification The sample rate, and either the band edges or a `cutoff` with a `tapCount`.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designHighpass({ sampleRate: 48000, stopband: 50, passband: 120 });
 * ```
 */
export function designHighpass(specification: FilterSpecification<number> | CutoffSpecification<number>): Float64Array {
  return design('designHighpass', specification, ['stopband', 'passband']);
}

/**
 * Designs a band-pass filter, which passes frequencies between the `passband` edges and attenuates those outside the
 * `stopband` edges.
 *
 * @param specification The sample rate, and either the band edges or a `cutoff` with a `tapCount`.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designBandpass({ sampleRate: 48000, passband: [300, 3400], stopband: [100, 4000] });
 * ```
 */
export function designBandpass(
  specification: FilterSpecification<readonly [number, number]> | CutoffSpecification<readonly [number, number]>,
): Float64Array {
  return design('designBandpass', specification, ['stopband', 'passband', 'passband', 'stopband']);
}

/**
 * Designs a band-stop filter, which attenuates frequencies between the `stopband` edges and passes those outside the
 * `passband` edges.
 *
 * @param specification The sample rate, and either the band edges or a `cutoff` with a `tapCount`.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designBandstop({ sampleRate: 48000, stopband: [950, 1050], passband: [800, 1200] });
 * ```
 */
export function designBandstop(
  specification: FilterSpecification<readonly [number, number]> | CutoffSpecification<readonly [number, number]>,
): Float64Array {
  return design('designBandstop', specification, ['passband', 'stopband', 'stopband', 'passband']);
}
