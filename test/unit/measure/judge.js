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
  // The room can keep the response within 12 dB of its passband beyond that, which makes it usable there too.
  const passband = thirdLevels(response, sampleRate, corners)
    .map(([, level]) => level)
    .sort((one, other) => one - other);
  const strong = thirdLevels(response, sampleRate, band, 6)
    .filter(([, level]) => level > passband[passband.length >> 1] - 12)
    .flatMap(([center]) => [center / 2 ** (1 / 12), center * 2 ** (1 / 12)]);
  const outside = [
    [10, Math.min(low, ...strong)],
    [Math.max(high, ...strong), sampleRate / 2],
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
  const errors = [measurement.latency - latency];
  const shift = scene.accident === 'lost frames' && scene.spoiledTake === 0 ? scene.lostFrames / scene.sampleRate : 0;
  // Frames that are lost before the first take has played its passband really do move its peak.
  if (shift) errors.push(errors[0] + shift);
  // A subwoofer in a room can have two peaks within 0.5 dB of each other, and noise then decides which is the higher.
  const heightAt = (seconds) => Math.abs(response[Math.round((seconds - scene.delay) * scene.sampleRate)]);
  const isTwinPeak =
    scene.loudspeaker === 'subwoofer' &&
    Math.min(...errors.map(Math.abs)) > 0.005 &&
    errors.some((error) => heightAt(latency + error) > 0.944 * heightAt(latency));
  const figures = {
    levelError: levelError(measurement, response),
    latencyError: isTwinPeak ? 0 : 1000 * Math.min(...errors.map(Math.abs)),
    ...judgeCorrection(measurement, response, scene),
  };
  const limits = {
    levelError: 1,
    latencyError: scene.loudspeaker === 'subwoofer' ? 5 : 1,
    outsideBoost: 0.5,
    harm: 0.1,
  };
  const faults = Object.keys(limits).filter((name) => !(figures[name] <= limits[name]));
  return {
    ...figures,
    isTwinPeak,
    isShifted: Math.abs(errors[1]) < Math.abs(errors[0]),
    band: measurement.band,
    takes,
    faults,
  };
}
