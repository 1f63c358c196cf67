/**
 * Measures the quality and the latency of any streaming resampler, using only its input and output. In each function,
 * `create()` must return a new stream that has a `process` method.
 */
import { cut, decibels, fitTone, impulse, join, peakIndex, tone } from './signals.js';

/** Resamples a tone, and returns the last two thirds of the output, in which the filter has settled. */
function steadyOutput(create, frequency, inputRate, outputRate) {
  const scale = Math.max(1, inputRate / outputRate);
  const stream = create();
  const pieces = [];
  const input = tone(128 * Math.ceil(24 * scale), frequency, inputRate, 0.3);
  for (const piece of cut(input, [128])) pieces.push(stream.process(piece).slice());
  const output = join(pieces);
  return output.subarray(Math.floor(output.length / 3));
}

/**
 * Returns the level of the largest alias, image or noise that any single tone causes, in dB. Most test tones lie near the
 * lower of the two Nyquist frequencies, because a resampler is weakest there.
 */
export function measureSpur(create, inputRate, outputRate) {
  const edge = Math.min(inputRate, outputRate) / 2;
  const spread = Array.from({ length: 40 }, (_, index) => ((index + 0.37) / 40) * (inputRate / 2));
  const crowded = Array.from({ length: 80 }, (_, index) => edge * (0.9 + index * 0.00151));
  const spurs = [...spread, ...crowded, edge * 1.0001]
    .filter((frequency) => frequency < inputRate / 2)
    .map((frequency) => {
      const output = steadyOutput(create, frequency, inputRate, outputRate);
      if (frequency < edge) return fitTone(output, frequency, outputRate).rest;
      return Math.sqrt((2 * output.reduce((sum, sample) => sum + sample * sample, 0)) / output.length);
    });
  return decibels(Math.max(...spurs));
}

/** Returns the fraction of the lower Nyquist frequency up to which the gain is within 0.1 dB, to the nearest 0.001 below. */
export function measurePassband(create, inputRate, outputRate) {
  const edge = Math.min(inputRate, outputRate) / 2;
  const flat = (share) => {
    const frequency = (edge * share) / 1000;
    return (
      Math.abs(
        decibels(fitTone(steadyOutput(create, frequency, inputRate, outputRate), frequency, outputRate).level),
      ) <= 0.1
    );
  };
  let share = 0;
  for (const step of [50, 10, 1]) while (share + step < 1000 && flat(share + step)) share += step;
  return share / 1000;
}

/**
 * Returns the latency in seconds, as the sum of two parts. The first is the most audio that the stream holds back after
 * any call. The second is the delay of an impulse's peak within the output.
 */
export function measureLatency(create, inputRate, outputRate, quantum = 128) {
  const stream = create();
  const at = Math.round(inputRate / 10);
  const pieces = [];
  let [taken, given, lag] = [0, 0, 0];
  for (const piece of cut(impulse(quantum * Math.ceil(inputRate / quantum), at), [quantum])) {
    pieces.push(stream.process(piece).slice());
    taken += piece.length;
    given += pieces.at(-1).length;
    lag = Math.max(lag, taken / inputRate - given / outputRate);
  }
  return lag + peakIndex(join(pieces)) / outputRate - at / inputRate;
}
