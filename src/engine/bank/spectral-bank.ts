/**
 * Borgerding's filter bank: overlap-save with one forward FFT for all bands. A band reads the
 * spectrum from its own bin on, which is the coarse half of mixing, and adds the aliases of its
 * decimation together before a short inverse.
 */

import type { Fft, Kernels } from '../../kernels/kernels.js';
import type { Channels } from '../../model/channels.js';
import { bandBins, bandSize, foldedDecimation } from '../../model/sizes.js';
import type { BlockStage } from '../../model/stage.js';
import { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { InputWindow } from '../buffers/input-window.js';
import type { BankRunner } from './bank-runner.js';
import { Mixer } from './mixer.js';

export class SpectralBank implements BankRunner {
  readonly coefficients: number[];
  readonly mixers: Mixer[];
  private readonly window: InputWindow;
  private readonly delayLine: FrequencyDelayLine;
  private readonly forwardFft: Fft;
  private readonly inverseFft: Fft[];
  private readonly silence: number;
  private readonly sum: number;
  private readonly frames: number;
  private filled = 0;

  constructor(
    private readonly kernels: Kernels,
    private readonly stages: readonly BlockStage[],
    inputs: number,
  ) {
    const [{ blockSize, fftSize }] = stages;
    const partitions = Math.max(...stages.map((stage) => stage.partitions));
    const transforms = new Map([[1, kernels.createFft(fftSize)]]);
    this.window = new InputWindow(kernels, inputs, fftSize, blockSize);
    // Each spectrum is stored twice over, so that a rotated one still lies in one piece.
    this.delayLine = new FrequencyDelayLine(kernels, 1, fftSize, 2, partitions, 1);
    this.coefficients = stages.map((stage) => kernels.allocate(bandSize(stage, inputs)));
    this.mixers = stages.map(
      (stage) => new Mixer(kernels, stage.down, foldedDecimation(stage), fftSize, fftSize - blockSize),
    );
    this.forwardFft = transforms.get(1) as Fft;
    this.inverseFft = this.mixers.map(({ folded }) => {
      const transform = transforms.get(folded) ?? kernels.createFft(fftSize / folded);
      transforms.set(folded, transform);
      return transform;
    });
    this.silence = kernels.allocate(fftSize);
    this.sum = kernels.allocate(2 * fftSize);
    this.frames = kernels.allocate(2 * fftSize);
  }

  run(inputs: readonly number[], frames: number, outputs: readonly Channels[], outputStarts: Int32Array): void {
    const { kernels, window, delayLine, forwardFft } = this;
    const { blockSize, fftSize } = this.stages[0];
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, blockSize - this.filled);
      window.append(inputs, done, count);
      done += count;
      this.filled = (this.filled + count) % blockSize;
      if (this.filled > 0) return;
      delayLine.advance();
      const spectrum = delayLine.slot(0, 0);
      const imaginary = inputs.length > 1 ? window.end(1) - fftSize : this.silence;
      forwardFft.forward(window.end(0) - fftSize, imaginary, spectrum, 0, forwardFft.steps);
      kernels.copy(spectrum + 2 * fftSize, spectrum, 2 * fftSize);
      for (let band = 0; band < outputs.length; band++) this.runBand(band, outputs[band], outputStarts[band]);
    }
  }

  reset(): void {
    this.window.reset();
    this.delayLine.reset();
    this.filled = 0;
  }

  private runBand(band: number, outputs: Channels, outputStart: number): void {
    const { blockSize, fftSize, partitions } = this.stages[band];
    const { sum, frames } = this;
    const mixer = this.mixers[band];
    const inverseFft = this.inverseFft[band];
    const kept = bandBins(this.stages[band]);
    const points = fftSize / mixer.folded;
    const aliases = kept / points;
    for (let partition = 0; partition < partitions; partition++) {
      const rotated = this.delayLine.slot(0, partition) + 2 * mixer.rotation;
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
    inverseFft.inverse(frames, frames + points, sum, 0, inverseFft.steps);
    const fresh = blockSize / mixer.folded;
    mixer.mix(frames + points - fresh, frames + 2 * points - fresh, fresh, outputs, outputStart);
  }
}
