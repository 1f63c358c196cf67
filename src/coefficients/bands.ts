/** A band's coefficients: its low-pass, moved to its centre. */

import { BIN_GROUP } from '../kernels/kernels.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { bandBins, rowSize } from '../model/sizes.js';
import type { BandStage, BlockStage, DirectStage } from '../model/stage.js';
import { modulo } from '../shared/arithmetic.js';
import { memoize } from '../shared/memoize.js';
import { directTable } from './tables.js';
import { allocateValues, binStorer, type Values } from './values.js';

/** Frequencies are in cycles per input frame. */
export interface BandSetting {
  readonly taps: Float64Array;
  readonly centre: number;
  /** Where the band is put as real audio; without it, the output is I and Q around zero. */
  readonly outputCentre: number | undefined;
}

const fourierOf = memoize((points: number) => new DoubleFft(points, -1 / 4), 1);

/** The time that the taps' phase is measured from. Moving them about it leaves a tone's phase as it was. */
function groupDelay(taps: Float64Array): number {
  let [sum, moment, energy, energyMoment] = [0, 0, 0, 0];
  taps.forEach((tap, time) => {
    sum += tap;
    moment += time * tap;
    energy += tap * tap;
    energyMoment += time * tap * tap;
  });
  return sum * sum > energy / 4 ? moment / sum : energyMoment / (energy || 1);
}

function matrixTables(plan: Plan, stage: DirectStage, [real, imaginary]: Float64Array[], inputs: number): Values {
  const rows = [real, imaginary, imaginary.map((tap) => -tap), real].slice(0, 2 * inputs);
  const values = allocateValues(plan, rows.length * rowSize(stage));
  for (const [row, taps] of rows.entries()) values.set(directTable(plan, stage, taps), row * rowSize(stage));
  return values;
}

function rotatedSpectra(plan: Plan, stage: BlockStage, [real, imaginary]: Float64Array[], rotation: number): Values {
  const { fftSize, partitions, partitionSize } = stage;
  const kept = bandBins(stage);
  const beforeWrap = Math.min(kept, fftSize - rotation);
  const fourier = fourierOf(fftSize);
  const store = binStorer(plan, fourier, 1 / fftSize);
  const values = allocateValues(plan, 2 * partitions * kept);
  for (let partition = 0; partition < partitions; partition++) {
    const first = partition * partitionSize;
    for (let time = 0; time < Math.min(partitionSize, real.length - first); time++) {
      fourier.input[2 * time] = real[first + time];
      fourier.input[2 * time + 1] = imaginary[first + time];
    }
    fourier.run();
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
  // Real audio holds half of each tone on either side of zero, unless the band is its own mirror image and stays so.
  const gain = outputCentre === undefined || inputs === 2 || (centre === 0 && outputCentre === 0) ? 1 : 2;
  const parts = [Math.cos, Math.sin].map((part) =>
    taps.map((tap, time) => gain * tap * part(2 * Math.PI * centre * (time - delay))),
  );
  const tuning = { shift: (outputCentre ?? 0) - centre, phase: modulo(centre * delay, 1), rotation: 0 };
  const chunk = { stage: index, offset: 0, tuning };
  if (stage.kind === 'direct') return { ...chunk, values: matrixTables(plan, stage, parts, inputs) };
  const firstKept = centre * stage.fftSize - bandBins(stage) / 2;
  tuning.rotation = modulo(Math.round(firstKept / BIN_GROUP) * BIN_GROUP, stage.fftSize) | 0;
  return { ...chunk, values: rotatedSpectra(plan, stage, parts, tuning.rotation) };
}
