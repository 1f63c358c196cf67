/** Spectra of the samples themselves. An AnalyserNode takes no chunks, and its window leaks too much to show 120 dB. */
import FFT from 'fft.js';

export const FLOOR_DB = -160;

/** In seconds, whatever the rate, so that noise looks as loud in every spectrum. */
const WINDOW = 0.085;

/** A level in dB for each frequency of a plot. */
export type Levels = Float64Array;

function powersOf(
  samples: ArrayLike<number>,
  parts: number,
  weight: (frame: number) => number,
  fft: FFT,
): Float64Array {
  const [input, spectrum] = [new Float64Array(2 * fft.size), new Float64Array(2 * fft.size)];
  for (let frame = 0; frame < samples.length / parts; frame++) {
    for (let part = 0; part < parts; part++) input[2 * frame + part] = weight(frame) * samples[parts * frame + part];
  }
  fft.transform(spectrum, input);
  return new Float64Array(fft.size).map((_, bin) => spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
}

/** Raises each level to the strongest bin around its frequency. The bins' zero lies at `centre`. */
function raise(levels: Levels, frequencies: Float64Array, powers: Float64Array, rate: number, centre = 0): void {
  const { length } = powers;
  for (const [index, frequency] of frequencies.entries()) {
    if (Math.abs(frequency - centre) > rate / 2) continue;
    const binOf = (neighbour: number): number =>
      Math.round((((frequency + (frequencies[neighbour] ?? frequency)) / 2 - centre) / rate) * length);
    for (let bin = binOf(index - 1); bin <= binOf(index + 1); bin++) {
      levels[index] = Math.max(levels[index], 10 * Math.log10(powers[(bin + length) % length]));
    }
  }
}

const fftFor = (frames: number): FFT => new FFT(2 ** Math.ceil(Math.log2(Math.max(2, frames))));

export function silence(frequencies: Float64Array): Levels {
  return new Float64Array(frequencies.length).fill(FLOOR_DB);
}

export function responseLevels(taps: Float32Array, rate: number, frequencies: Float64Array): Levels {
  const levels = silence(frequencies);
  raise(
    levels,
    frequencies,
    powersOf(taps, 1, () => 1, fftFor(Math.max(2 ** 14, taps.length))),
    rate,
  );
  return levels;
}

/** Keeps the latest samples of a stream. A full-scale tone shows at 0 dB. */
export class Analyzer {
  private readonly samples: Float32Array;
  private readonly window: Float64Array;
  private readonly fft: FFT;

  /** `parts` is 2 for I and Q in turn. */
  constructor(
    readonly rate: number,
    private readonly parts = 1,
  ) {
    const frames = Math.round(WINDOW * rate);
    const shape = new Float64Array(frames).map((_, frame) => Math.sin((Math.PI * (frame + 0.5)) / frames) ** 8);
    const sum = shape.reduce((total, weight) => total + weight);
    this.window = shape.map((weight) => (2 * weight) / sum);
    this.samples = new Float32Array(frames * parts);
    this.fft = fftFor(frames);
  }

  push(data: Float32Array): void {
    const latest = data.subarray(-this.samples.length);
    this.samples.copyWithin(0, latest.length).set(latest, this.samples.length - latest.length);
  }

  measure(frequencies: Float64Array, levels = silence(frequencies), centre = 0): Levels {
    raise(
      levels,
      frequencies,
      powersOf(this.samples, this.parts, (frame) => this.window[frame], this.fft),
      this.rate,
      centre,
    );
    return levels;
  }
}
