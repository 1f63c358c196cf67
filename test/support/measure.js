/** A resampler's figures, measured from outside. `create()` gives a fresh stream with `process`. */
import { cut, decibels, fitTone, impulse, join, peakIndex, tone } from './signals.js';

function steadyOutput(create, frequency, inputRate, outputRate) {
  const scale = Math.max(1, inputRate / outputRate);
  const stream = create();
  const pieces = [];
  const input = tone(128 * Math.ceil(24 * scale), frequency, inputRate, 0.3);
  for (const piece of cut(input, [128])) pieces.push(stream.process(piece).slice());
  const output = join(pieces);
  return output.subarray(Math.floor(output.length / 3));
}

/** The worst unwanted output for any single tone, in dB. Tones crowd around the lower Nyquist frequency. */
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

/** The share of the lower Nyquist frequency, in thousandths, up to which the gain is within 0.1 dB. */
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

/** The longest that output lags input at the end of a call, plus the lag of an impulse's peak, in seconds. */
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
