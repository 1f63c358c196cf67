/** Measures a simulated scene, corrects it, and compares the results with the scene's true response. */
import { analyzeSweep, designCorrection } from 'binfold/measure';
import { fftConvolve, simulate, thirdLevels } from './scenes.js';

/** The `option` of the refusals after which `measureResponse` plays another sweep. */
const PASSING_FAULTS = ['sweeps', 'context', 'input.muted'];

/** Analyzes two takes, and up to two more while they disagree. Returns the measurement, or the last refusal. */
export function measure({ sampleRate }, { record, sweep, period }) {
  for (let takes = 2; ; takes++) {
    try {
      return { measurement: analyzeSweep(record(takes), sweep, { sampleRate, period }), takes };
    } catch (error) {
      if (error.code !== 'invalid-audio') throw error;
      if (takes === 4 || !PASSING_FAULTS.includes(error.option)) return { refusal: error, takes };
    }
  }
}

/** Returns the largest error of any third of an octave in the measurement's band, in dB. */
export function levelError({ channels, sampleRate, band }, response, channel = 0) {
  const [measured, expected] = [channels[channel], response].map((taps) => thirdLevels(taps, sampleRate, band));
  return Math.max(...measured.map(([, level], third) => Math.abs(level - expected[third][1])));
}

/** Returns the correction's largest boost outside the usable range, and how much it adds to the RMS distance from flat. */
function judgeCorrection(measurement, response, { sampleRate, corners }) {
  const { band } = measurement;
  const taps = designCorrection({ response: measurement });
  // Half an octave beyond its corners, the loudspeaker is 12 dB down.
  const [low, high] = [Math.max(band[0], corners[0] / Math.SQRT2), Math.min(band[1], corners[1] * Math.SQRT2)];
  const outside = [
    [10, low],
    [high, sampleRate / 2],
  ].flatMap((range) => thirdLevels(taps, sampleRate, range, 12));
  const [before, after] = [response, fftConvolve(response, taps)].map((each) => {
    const levels = thirdLevels(each, sampleRate, [low, high]).map(([, level]) => level);
    const mean = levels.reduce((sum, level) => sum + level) / levels.length;
    return Math.sqrt(levels.reduce((sum, level) => sum + (level - mean) ** 2, 0) / levels.length);
  });
  return { outsideBoost: Math.max(...outside.map(([, level]) => level)), harm: after - before };
}

/** Returns what became of a scene. `faults` names each way in which a result is wrong. */
export function judge(scene) {
  const simulation = simulate(scene);
  const { measurement, refusal, takes } = measure(scene, simulation);
  if (refusal) return { refusal: refusal.option, takes, faults: [] };
  const { response, latency } = simulation;
  const figures = {
    levelError: levelError(measurement, response),
    latencyError: 1000 * Math.abs(measurement.latency - latency),
    ...judgeCorrection(measurement, response, scene),
  };
  const limits = {
    levelError: 1,
    latencyError: scene.loudspeaker === 'subwoofer' ? 5 : 1,
    outsideBoost: 0.5,
    harm: 1e-6,
  };
  const faults = Object.keys(limits).filter((name) => !(figures[name] <= limits[name]));
  return { ...figures, band: measurement.band, takes, faults };
}
