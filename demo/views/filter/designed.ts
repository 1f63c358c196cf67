/** The recipes for the filters that the page designs itself. */
import {
  designBandpass,
  designBandstop,
  designEqualizer,
  designHighpass,
  designLowpass,
  designReverb,
  evaluateFilter,
} from 'binfold';
import { hertz } from '../../format.js';
import { CONTEXT_RATE, print } from '../../page/code.js';
import { Refusal } from '../../settings/refusal.js';
import { type Recipe, toResponse } from './recipe.js';
import { EDGE_RATIO, EDGES, type EdgeKind, type FilterSettings } from './settings.js';

/** The width of a transition, as a fraction of its edge's frequency. */
const TRANSITION = 0.15;

const below = (edge: number): number => Math.round((1 - TRANSITION) * edge);
const above = (edge: number): number => Math.round((1 + TRANSITION) * edge);

/** Returns the imports and the code for a call of the design function `name`. */
function describeCall(name: string, options: object): Pick<Recipe, 'imports' | 'code'> {
  return {
    imports: { main: [name] },
    code: [`const taps = ${name}(${print({ sampleRate: CONTEXT_RATE, ...options })});`],
  };
}

/** Calls a function that designs a one-channel filter, and measures its group delay at `frequency`. */
function designRow<Options extends object>(
  [name, design]: readonly [string, (specification: NoInfer<Options> & { sampleRate: number }) => Float64Array],
  options: Options,
  frequency: number,
  sampleRate: number,
): Recipe {
  const row = design({ ...options, sampleRate });
  const [seconds] = evaluateFilter(row, [frequency], { sampleRate }).groupDelay;
  return {
    ...describeCall(name, options),
    taps: toResponse([row], sampleRate),
    // An equalizer with minimum phase can have a slightly negative group delay.
    delay: { seconds: Math.max(0, seconds), of: `at ${hertz(frequency)}` },
  };
}

/** Designs a filter from its edges. Its delay is measured well inside the passband. */
export function edgeRecipe(kind: EdgeKind, { low, high, phase }: FilterSettings, sampleRate: number): Recipe {
  if (EDGES[kind]?.length === 2 && high < EDGE_RATIO * low) {
    throw new Refusal(`The edges at ${hertz(low)} and ${hertz(high)} are too close together.`, [
      { label: 'Move the lower edge', patch: { low: Math.floor(high / EDGE_RATIO) } },
    ]);
  }
  const passband = [low, high] as const;
  switch (kind) {
    case 'bandpass': {
      const options = { passband, stopband: [below(low), above(high)] as const, phase };
      return designRow(['designBandpass', designBandpass], options, Math.sqrt(low * high), sampleRate);
    }
    case 'bandstop': {
      const options = { passband, stopband: [above(low), below(high)] as const, phase };
      return designRow(['designBandstop', designBandstop], options, low / 2, sampleRate);
    }
    case 'lowpass': {
      const options = { passband: high, stopband: above(high), phase };
      return designRow(['designLowpass', designLowpass], options, high / 2, sampleRate);
    }
    case 'highpass': {
      const options = { passband: low, stopband: below(low), phase };
      return designRow(['designHighpass', designHighpass], options, Math.sqrt((low * sampleRate) / 2), sampleRate);
    }
  }
}

export function equalizerRecipe({ points, phase }: FilterSettings, sampleRate: number): Recipe {
  return designRow(['designEqualizer', designEqualizer], { curve: points, phase }, 1000, sampleRate);
}

export function hallRecipe({ decay }: FilterSettings, sampleRate: number): Recipe {
  return { ...describeCall('designReverb', { decay }), taps: designReverb({ sampleRate, decay }) };
}
