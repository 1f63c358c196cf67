/**
 * Borgerding's filter bank: overlap-save with one forward transform for all bands. A band reads the
 * spectrum from its own bin on, which is the coarse half of mixing, and adds the aliases of its
 * decimation together before a short inverse.
 */
import type { Kernels, Transform } from '../../kernels/kernels.js';
import type { Channels } from '../../model/channels.js';
import type { Stage } from '../../model/plan.js';
import { bandSize, foldedDecimation } from '../../model/sizes.js';
import { SpectrumLine } from '../buffers/frequency-delay-line.js';
import { InputWindow } from '../buffers/input-window.js';
import type { BankRunner } from './bank-runner.js';
import { Mixer } from './mixer.js';

export class SpectralBank implements BankRunner {
  readonly coefficients: number[];
  readonly mixers: Mixer[];
  private readonly window: InputWindow;
  private readonly line: SpectrumLine;
  private readonly toSpectrum: Transform;
  private readonly toFrames: Transform[];
  private readonly silence: number;
  private readonly sum: number;
  private readonly frames: number;
  private filled = 0;

  constructor(
    private readonly kernels: Kernels,
    private readonly stages: readonly Stage[],
    inputs: number,
  ) {
    const [{ blockSize, fftSize }] = stages;
    const partitions = Math.max(...stages.map((stage) => stage.partitions));
    const transforms = new Map([[1, kernels.transform(fftSize)]]);
    this.window = new InputWindow(kernels, inputs, fftSize, blockSize);
    // Each spectrum is stored twice over, so that a rotated one still lies in one piece.
    this.line = new SpectrumLine(kernels, 1, fftSize, 2, partitions, 1);
    this.coefficients = stages.map((stage) => kernels.allocate(bandSize(stage, inputs)));
    this.mixers = stages.map(
      (stage) => new Mixer(kernels, stage.down, foldedDecimation(stage), fftSize, fftSize - blockSize),
    );
    this.toSpectrum = transforms.get(1) as Transform;
    this.toFrames = this.mixers.map(({ folded }) => {
      const transform = transforms.get(folded) ?? kernels.transform(fftSize / folded);
      transforms.set(folded, transform);
      return transform;
    });
    this.silence = kernels.allocate(fftSize);
    this.sum = kernels.allocate(2 * fftSize);
    this.frames = kernels.allocate(2 * fftSize);
  }

  run(inputs: readonly number[], frames: number, outputs: readonly Channels[], outputStarts: Int32Array): void {
    const { kernels, window, line, toSpectrum } = this;
    const { blockSize, fftSize } = this.stages[0];
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, blockSize - this.filled);
      window.append(inputs, done, count);
      done += count;
      this.filled = (this.filled + count) % blockSize;
      if (this.filled > 0) return;
      line.advance();
      const spectrum = line.slot(0, 0);
      const imaginary = inputs.length > 1 ? window.end(1) - fftSize : this.silence;
      toSpectrum.forward(window.end(0) - fftSize, imaginary, spectrum, 0, toSpectrum.steps);
      kernels.copy(spectrum + 2 * fftSize, spectrum, 2 * fftSize);
      for (let band = 0; band < outputs.length; band++) this.runBand(band, outputs[band], outputStarts[band]);
    }
  }

  reset(): void {
    this.window.reset();
    this.line.reset();
    this.filled = 0;
  }

  private runBand(band: number, outputs: Channels, outputStart: number): void {
    const { blockSize, fftSize, partitions, keptBins } = this.stages[band];
    const { sum, frames } = this;
    const mixer = this.mixers[band];
    const toFrames = this.toFrames[band];
    const kept = keptBins || fftSize;
    const points = fftSize / mixer.folded;
    const aliases = kept / points;
    for (let partition = 0; partition < partitions; partition++) {
      const rotated = this.line.slot(0, partition) + 2 * mixer.rotation;
      this.kernels.fold(
        sum,
        points,
        points,
        rotated,
        aliases,
        0,
        this.coefficients[band] + 2 * partition * kept,
        aliases,
        partition > 0,
      );
    }
    toFrames.inverse(frames, frames + points, sum, 0, toFrames.steps);
    const fresh = blockSize / mixer.folded;
    mixer.mix(frames + points - fresh, frames + 2 * points - fresh, fresh, outputs, outputStart);
  }
}
