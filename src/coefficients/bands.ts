/** Computes the coefficients of one band of a filter bank: its low-pass taps, shifted in frequency to its centre. */

import { BIN_GROUP } from '../kernels/kernels.js';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { bandBins, rowSize } from '../model/sizes.js';
import type { BandStage, BlockStage, DirectStage } from '../model/stage.js';
import { modulo } from '../shared/arithmetic.js';
import { phasorRamp } from '../shared/phasors.js';
import { directTable } from './tables.js';
import { allocateValues, binStorer, spectrumOf, type Values } from './values.js';

/** A band's filter and tuning. Frequencies are in cycles per input frame. */
export interface BandSetting {
  readonly taps: Float64Array;
  readonly centre: number;
  /** The centre of the band in the real audio output. If undefined, the output is I and Q centred on 0 Hz. */
  readonly outputCentre: number | undefined;
}

/**
 * Estimates the filter's delay in frames, as the centroid of the taps. If the taps have little gain at 0 Hz, the
 * centroid of their energy is used instead. The frequency shift uses this time as its phase origin, so that retuning
 * does not change the phase of a tone in the passband.
 */
function groupDelay(taps: Float64Array): number {
  let [sum, moment, energy, energyMoment] = [0, 0, 0, 0];
  for (let time = 0; time < taps.length; time++) {
    const tap = taps[time];
    sum += tap;
    moment += time * tap;
    energy += tap * tap;
    energyMoment += time * tap * tap;
  }
  return sum * sum > energy / 4 ? moment / sum : energyMoment / (energy || 1);
}

/** Returns the real and the imaginary parts of the taps, shifted to `centre`. The phase is 0 at the time `origin`. */
function shifted(taps: Float64Array, gain: number, centre: number, origin: number): Float64Array[] {
  const phasors = phasorRamp(taps.length, centre, -centre * origin);
  const [real, imaginary] = [new Float64Array(taps.length), new Float64Array(taps.length)];
  for (let time = 0; time < taps.length; time++) {
    real[time] = gain * taps[time] * phasors[2 * time];
    imaginary[time] = gain * taps[time] * phasors[2 * time + 1];
  }
  return [real, imaginary];
}

/**
 * Returns a band's coefficients for time-domain filtering. The complex taps become two real filters for each input
 * channel: one for the real part of the output, and one for the imaginary part.
 */
function matrixTables(plan: Plan, stage: DirectStage, [real, imaginary]: Float64Array[], inputs: number): Values {
  const rows = [real, imaginary, imaginary.map((tap) => -tap), real].slice(0, 2 * inputs);
  const values = allocateValues(plan, rows.length * rowSize(stage));
  for (const [row, taps] of rows.entries()) values.set(directTable(plan, stage, taps), row * rowSize(stage));
  return values;
}

/**
 * Returns a band's coefficients for FFT filtering. Each partition's spectrum is stored starting at bin `rotation`, and
 * wraps around after the last bin.
 */
function rotatedSpectra(plan: Plan, stage: BlockStage, [real, imaginary]: Float64Array[], rotation: number): Values {
  const { fftSize, partitions, partitionSize } = stage;
  const kept = bandBins(stage);
  const beforeWrap = Math.min(kept, fftSize - rotation);
  const values = allocateValues(plan, 2 * partitions * kept);
  for (let partition = 0; partition < partitions; partition++) {
    const first = partition * partitionSize;
    const spectrum = spectrumOf(plan, fftSize, (frames) => {
      frames.set(real.subarray(first, first + partitionSize));
      frames.set(imaginary.subarray(first, first + partitionSize), fftSize);
    });
    const store = binStorer(plan, spectrum, 1 / fftSize);
    store(values, 2 * partition * kept, rotation, beforeWrap);
    store(values, 2 * (partition * kept + beforeWrap), 0, kept - beforeWrap);
  }
  return values;
}

export function bandCoefficients(
  plan: Plan,
  stage: BandStage,
  index: number,
  inputs: number,
  { taps, centre, outputCentre }: BandSetting,
): BandCoefficients {
  const delay = groupDelay(taps);
  // If the input is real, and both the band and its output are centred on 0 Hz, the band is a plain low-pass filter.
  // Its mixer's phase must then stay at 0, because the audio would be scaled by the cosine of that phase.
  const isPlainLowpass = inputs === 1 && centre === 0 && outputCentre === 0;
  // A real tone has half its amplitude at +f and half at -f. The band passes only one half, so audio needs a gain of 2.
  // The gain stays 1 for I and Q output, for complex input, and for a plain low-pass filter, which passes both halves.
  const gain = outputCentre === undefined || inputs === 2 || isPlainLowpass ? 1 : 2;
  const parts = shifted(taps, gain, centre, delay);
  const tuning = {
    shift: (outputCentre ?? 0) - centre,
    phase: modulo(centre * delay, 1),
    isPhaseFixed: isPlainLowpass,
    rotation: 0,
  };
  const chunk = { stage: index, offset: 0, tuning };
  if (stage.kind === 'direct') return { ...chunk, values: matrixTables(plan, stage, parts, inputs) };
  const firstKept = centre * stage.fftSize - bandBins(stage) / 2;
  tuning.rotation = modulo(Math.round(firstKept / BIN_GROUP) * BIN_GROUP, stage.fftSize) | 0;
  return { ...chunk, values: rotatedSpectra(plan, stage, parts, tuning.rotation) };
}
