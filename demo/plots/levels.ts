/** Maps the spectra from `createSpectrumAnalyzer` to the frequencies that a plot shows. */
import { createSpectrumAnalyzer, type SpectrumAnalyzer } from 'binfold';
import { clamp } from '../helpers.js';

/** The level of silence in a plot. */
export const FLOOR_DB = -160;

/**
 * The approximate length of the FFT window, in seconds. A fixed duration gives about the same bin width, and so the
 * same noise level, at every sample rate.
 */
const WINDOW_SECONDS = 0.085;
/** The time from one spectrum to the next, in seconds. */
const HOP_SECONDS = 0.02;
/**
 * A filter bank's band is complex (I and Q). It keeps only a tone's positive frequency, which has half of the
 * amplitude. This gain adds the 6 dB back.
 */
const COMPLEX_GAIN_DB = 20 * Math.log10(2);

/** A level in dB for each frequency of a plot. */
export type Levels = Float64Array;

/** A spectrum in dB, with the frequency of its first bin and the distance between its bins in Hz. */
interface Bins {
  readonly levels: Float32Array;
  readonly first: number;
  readonly spacing: number;
  /** A gain in dB to add to every bin. */
  readonly gainDb: number;
}

export function silence(frequencies: Float64Array): Levels {
  return new Float64Array(frequencies.length).fill(FLOOR_DB);
}

/** Raises each level to the strongest bin around its frequency, so that a tone between two points is not missed. */
function raise(levels: Levels, frequencies: Float64Array, bins: Bins): Levels {
  const binBetween = (point: number, neighbour: number): number => {
    const middle = (frequencies[point] + (frequencies[neighbour] ?? frequencies[point])) / 2;
    return Math.round((middle - bins.first) / bins.spacing);
  };
  for (let point = 0; point < levels.length; point++) {
    const last = Math.min(bins.levels.length - 1, binBetween(point, point + 1));
    for (let bin = Math.max(0, binBetween(point, point - 1)); bin <= last; bin++)
      levels[point] = Math.max(levels[point], bins.levels[bin] + bins.gainDb);
  }
  return levels;
}

/** Returns the gain of a filter at each frequency. */
export function responseLevels(taps: Float32Array, sampleRate: number, frequencies: Float64Array): Levels {
  const fftSize = clamp(2 ** Math.ceil(Math.log2(taps.length)), 2 ** 15, 2 ** 20);
  // Taps beyond the transform's length wrap around. That leaves the gain at each bin's frequency unchanged.
  const wrapped = new Float32Array(fftSize);
  for (let frame = 0; frame < taps.length; frame++) wrapped[frame % fftSize] += taps[frame];
  const analyzer = createSpectrumAnalyzer({ fftSize, window: new Float32Array(fftSize).fill(1) });
  const [levels] = analyzer.process(wrapped);
  analyzer.dispose();
  // The analyzer scales its result for tones. This gain makes a unit impulse read 0 dB instead.
  const gainDb = 20 * Math.log10(fftSize / 2);
  return raise(silence(frequencies), frequencies, { levels, first: 0, spacing: sampleRate / fftSize, gainDb });
}

/** Returns the size closest to `frames` that the analyzer transforms with SIMD. */
function fastSize(frames: number): number {
  const step = Math.max(16, 2 ** Math.floor(Math.log2(frames / 4)));
  return step * Math.max(1, Math.round(frames / step));
}

/** The latest spectrum of a stream of chunks. A full-scale tone reads 0 dB. */
export class LiveSpectrum {
  private readonly analyzer: SpectrumAnalyzer;
  private readonly fftSize: number;
  private latest: Float32Array | undefined;

  /** `signal` frees the analyzer's memory. With `'complex'` input, a chunk holds I and Q in turn. */
  constructor(
    private readonly sampleRate: number,
    signal: AbortSignal,
    private readonly input: 'real' | 'complex' = 'real',
  ) {
    const fftSize = fastSize(WINDOW_SECONDS * sampleRate);
    // The named windows leak too much to show a stopband that is 120 dB down.
    const window = Float64Array.from({ length: fftSize }, (_, frame) => Math.sin((Math.PI * frame) / fftSize) ** 8);
    this.analyzer = createSpectrumAnalyzer({ fftSize, window, input, hop: Math.round(HOP_SECONDS * sampleRate) });
    this.fftSize = fftSize;
    signal.addEventListener('abort', () => this.analyzer.dispose());
  }

  push(data: Float32Array): void {
    const signal = this.input === 'real' ? data : [0, 1].map((part) => data.filter((_, index) => index % 2 === part));
    this.latest = this.analyzer.process(signal).at(-1) ?? this.latest;
  }

  /** Draws the spectrum into `levels`. A complex spectrum is placed around the frequency `centre`. */
  read(frequencies: Float64Array, levels = silence(frequencies), centre = 0): Levels {
    if (!this.latest) return levels;
    const isComplex = this.input === 'complex';
    return raise(levels, frequencies, {
      levels: this.latest,
      first: isComplex ? centre - this.sampleRate / 2 : 0,
      spacing: this.sampleRate / this.fftSize,
      gainDb: isComplex ? COMPLEX_GAIN_DB : 0,
    });
  }
}
