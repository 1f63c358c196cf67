/**
 * Averaged power spectra of overlapping, windowed segments (Welch's method).
 *
 * The bins of the kernels' FFT lie a quarter of a bin below their usual frequencies. The window is therefore multiplied
 * by a complex phasor that turns by a quarter of a cycle over the window's length. This moves the bins back to their
 * usual frequencies.
 */
import { BIN_GROUP, type Fft, type Kernels, type Platform } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import { roundUp } from '../shared/arithmetic.js';
import { runSteps } from '../shared/steps.js';
import { Inlet } from './buffers/inlet.js';
import { InputWindow } from './buffers/input-window.js';
import { Outlet } from './buffers/outlet.js';
import { createKernels } from './create-kernels.js';

export interface PeriodogramSettings {
  /** The window, scaled so that its sum is 1. Its length is the size of the FFT, and is even. */
  readonly weights: Float64Array;
  /** The number of frames from the start of one segment to the start of the next. */
  readonly hop: number;
  /** The number of segments in one spectrum. */
  readonly average: number;
  readonly isComplex: boolean;
}

/** The most frames that are copied into the kernels' memory at once. */
const INLET_FRAMES = 4096;

export class Periodogram {
  readonly binCount: number;
  private readonly kernels: Kernels;
  private readonly fftSize: number;
  /** The distance from the real parts to the imaginary parts, in `factors` and in `segment`. */
  private readonly stride: number;
  private readonly fft: Fft;
  private readonly inlet: Inlet;
  private readonly history: InputWindow;
  private readonly outlet: Outlet;
  private readonly factors: number;
  private readonly segment: number;
  private readonly spectrum: number;
  private readonly powers: number;
  private readonly target = [new Float32Array(0)] as Float32Array[];
  /** The number of input frames that the next segment still needs. */
  private missingFrames: number;
  /** The number of segments that have been added to `powers`. */
  private summedSegments = 0;

  constructor(
    platform: Platform,
    private readonly settings: PeriodogramSettings,
  ) {
    const fftSize = settings.weights.length;
    const channels = settings.isComplex ? 2 : 1;
    const kernels = createKernels(platform, 8 * fftSize);
    this.kernels = kernels;
    this.fftSize = fftSize;
    this.missingFrames = fftSize;
    this.binCount = settings.isComplex ? fftSize : fftSize / 2 + 1;
    this.stride = roundUp(fftSize, BIN_GROUP);
    this.fft = kernels.createFft(fftSize);
    this.inlet = new Inlet(kernels, channels, INLET_FRAMES);
    this.history = new InputWindow(kernels, channels, fftSize, INLET_FRAMES, BIN_GROUP);
    this.factors = kernels.allocate(2 * this.stride);
    this.segment = kernels.allocate(2 * this.stride);
    this.spectrum = kernels.allocate(2 * this.stride);
    this.powers = kernels.allocate(this.binCount);
    this.outlet = new Outlet(kernels, [this.powers]);
    runSteps(kernels.prepare());
    this.fillFactors();
  }

  /** Returns the number of spectra that `frames` more frames of input would finish. */
  spectraAfter(frames: number): number {
    const { hop, average } = this.settings;
    const segments = frames < this.missingFrames ? 0 : 1 + Math.floor((frames - this.missingFrames) / hop);
    return Math.floor((this.summedSegments + segments) / average);
  }

  /**
   * Takes in `frames` frames, and writes each finished spectrum to `outputs`. If `isPacked` is true, the spectra are
   * written one after another into the first array. Otherwise each is written to its own array.
   */
  process(inputs: Channels, frames: number, outputs: Channels, isPacked: boolean): void {
    const { inlet, history, settings } = this;
    let finished = 0;
    for (let start = 0; start < frames; start += INLET_FRAMES) {
      const copied = Math.min(INLET_FRAMES, frames - start);
      inlet.copyIn(inputs, start, copied);
      for (let offset = 0; offset < copied; ) {
        const count = Math.min(this.missingFrames, copied - offset);
        history.reserve(count);
        history.append(inlet.addresses, offset, count);
        offset += count;
        this.missingFrames -= count;
        if (this.missingFrames > 0) break;
        this.missingFrames = settings.hop;
        this.addSegment();
        if (this.summedSegments < settings.average) continue;
        this.writeSpectrum(outputs[isPacked ? 0 : finished], isPacked ? finished * this.binCount : 0);
        finished++;
      }
    }
  }

  reset(): void {
    this.missingFrames = this.fftSize;
    this.clearPowers();
  }

  release(): void {
    this.kernels.release();
  }

  releaseWhenCollected(): void {
    this.kernels.releaseWhenCollected?.();
  }

  private fillFactors(): void {
    const { weights, average, isComplex } = this.settings;
    const { samples } = this.kernels;
    // A real sine has half of its amplitude at a negative frequency, so its bin needs a factor of 2. `addSegment` passes
    // real input as both the real and the imaginary part, which already contributes a factor of √2.
    const scale = (isComplex ? 1 : Math.SQRT2) / Math.sqrt(average);
    for (let frame = 0; frame < this.fftSize; frame++) {
      // Alternating signs rotate a complex spectrum by half its length, so that it starts at the lowest frequency.
      const weight = (isComplex && frame % 2 ? -scale : scale) * weights[frame];
      const angle = (-Math.PI * frame) / (2 * this.fftSize);
      samples[this.factors + frame] = weight * Math.cos(angle);
      samples[this.factors + this.stride + frame] = weight * Math.sin(angle);
    }
  }

  private addSegment(): void {
    const { kernels, history, segment, stride, fftSize } = this;
    const real = history.end(0) - fftSize;
    const imaginary = this.settings.isComplex ? history.end(1) - fftSize : real;
    kernels.modulate(segment, real, imaginary, this.factors, stride);
    this.fft.forward(segment, segment + stride, this.spectrum, 0, this.fft.steps);
    kernels.addPowers(this.powers, this.spectrum, this.binCount);
    this.summedSegments++;
  }

  private writeSpectrum(output: Float32Array, start: number): void {
    const { kernels, powers, binCount, target } = this;
    if (!this.settings.isComplex) {
      // The scaling doubled every bin's amplitude, to include the matching negative frequency. The bins at 0 Hz and at
      // the Nyquist frequency have no such counterpart, so their power is divided by 4 again.
      kernels.samples[powers] /= 4;
      kernels.samples[powers + binCount - 1] /= 4;
    }
    kernels.toDecibels(powers, binCount);
    target[0] = output;
    this.outlet.copyOut(target, start, binCount);
    this.clearPowers();
  }

  private clearPowers(): void {
    // The kernels work on whole vectors, so they also write to a few samples after the last bin.
    this.kernels.samples.fill(0, this.powers, this.powers + roundUp(this.binCount, this.kernels.lanes));
    this.summedSegments = 0;
  }
}
