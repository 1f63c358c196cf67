import { convolve, planFilter } from 'binfold';
import { designCorrection, type FrequencyCurve, frequencyResponse, type Measurement } from 'binfold/measure';
import { UNPROCESSED } from '../../audio/microphone.js';
import { Expression, print, program } from '../../page/code.js';
import { type Planner, planWithin, toSeconds } from '../../settings/budget.js';
import type { Design } from '../view.js';
import type { MeasureSettings } from './settings.js';

/** The lowest frequency to correct, in Hz. */
const LOWEST = 40;
/** This gain leaves room for the correction's boost of up to 6 dB. It applies without the correction too, for a fair comparison. */
export const HEADROOM = 0.5;
/** The taps of a filter that changes nothing. */
const NO_CORRECTION = [1];

/** A measurement, its correction, and its gain before and after the correction. */
export interface Result {
  readonly measurement: Measurement;
  readonly correction: Float64Array;
  readonly before: FrequencyCurve;
  readonly after: FrequencyCurve;
}

export interface MeasureDesign extends Design {
  readonly settings: MeasureSettings;
  readonly result: Result | undefined;
  readonly taps: Float64Array | number[];
}

function correct(measurement: Measurement, band: readonly number[]): Result {
  const { channels, sampleRate } = measurement;
  const correction = designCorrection({ response: measurement, band });
  const [before, after] = [channels, convolve(channels, correction)].map((taps) =>
    frequencyResponse(taps, { sampleRate, smoothing: 1 / 6 }),
  );
  return { measurement, correction, before, after };
}

function writeCode({ corrected, budget }: MeasureSettings, band: readonly number[]): string {
  const taps = corrected ? new Expression('correction') : NO_CORRECTION;
  return program({ binfold: ['createFilterNode'], 'binfold/measure': ['designCorrection', 'measureResponse'] }, [
    `const input = await navigator.mediaDevices.getUserMedia(${print({ audio: UNPROCESSED })});`,
    'const response = await measureResponse(context, { input, channels: 1 });',
    'for (const track of input.getTracks()) track.stop();',
    `const correction = designCorrection({ response, band: ${print(band)} });`,
    !corrected && '// filter.setTaps(correction) turns the correction on.',
    `const filter = await createFilterNode(context, ${print({ taps, channels: 1, latencyBudget: toSeconds(budget) })});`,
    `const headroom = new GainNode(context, { gain: ${HEADROOM} });`,
    'source.connect(filter).connect(headroom).connect(context.destination);',
  ]);
}

/** What the design depends on besides the settings. */
interface Situation {
  readonly sampleRate: number;
  readonly measurement: Measurement | undefined;
  readonly isMeasuring: boolean;
}

export function designMeasure(settings: MeasureSettings, situation: Situation): MeasureDesign {
  const { sampleRate, measurement, isMeasuring } = situation;
  const band = [LOWEST, Math.min(settings.highest, Math.floor(0.45 * sampleRate))];
  const result = measurement && correct(measurement, band);
  const taps = result && settings.corrected ? result.correction : NO_CORRECTION;
  const planner: Planner = (latencyBudget) => planFilter({ taps, sampleRate, latencyBudget });
  return {
    settings,
    result,
    taps,
    planner,
    plan: planWithin(planner, settings.budget),
    code: writeCode(settings, band),
    // Mute the source while measuring, because it would disturb the measurement.
    isHeard: settings.listen && !isMeasuring,
    caption: `of the source, after the ${settings.speaker === 'own' ? 'correction filter' : 'simulated loudspeaker'}`,
  };
}
