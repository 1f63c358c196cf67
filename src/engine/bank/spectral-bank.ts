/**
 * Borgerding's filter bank: overlap-save with one forward FFT for all bands. Each band reads the spectrum starting at a
 * bin near its own frequency. This rotation is a coarse frequency shift, which the band's mixer completes. The band
 * then adds up the bins that its decimation aliases onto each other, so its inverse FFT is short.
 */

import type { Fft, Kernels } from '../../kernels/kernels.js';
import { bandBins, bandSize, foldedDecimation } from '../../model/sizes.js';
import type { BlockStage } from '../../model/stage.js';
import { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { BlockLoop } from '../parts/block-loop.js';
import type { BankRunner } from './bank-runner.js';
import { type BandOutputs, Mixer } from './mixer.js';

export class SpectralBank extends BlockLoop<BandOutputs> implements BankRunner {
  readonly coefficients: number[];
  readonly mixers: Mixer[];
  protected readonly delayLine: FrequencyDelayLine;
  private readonly forwardFft: Fft;
  private readonly inverseFfts: Fft[];
  private readonly silence: number;
  private readonly sum: number;
  private readonly frames: number;

  constructor(
    private readonly kernels: Kernels,
    private readonly stages: readonly BlockStage[],
    private readonly inputs: number,
  ) {
    const [{ blockSize, fftSize }] = stages;
    super(kernels, inputs, fftSize, blockSize);
    const partitions = Math.max(...stages.map((stage) => stage.partitions));
    const ffts = new Map([[1, kernels.createFft(fftSize)]]);
    // Each spectrum is stored twice in a row, so that any rotation of it is contiguous in memory.
    this.delayLine = new FrequencyDelayLine(kernels, 1, fftSize, 2, partitions, 1);
    this.coefficients = stages.map((stage) => kernels.allocate(bandSize(stage, inputs)));
    this.mixers = stages.map(
      (stage) => new Mixer(kernels, stage.down, foldedDecimation(stage), fftSize, fftSize - blockSize),
    );
    this.forwardFft = ffts.get(1) as Fft;
    this.inverseFfts = this.mixers.map(({ folded }) => {
      const fft = ffts.get(folded) ?? kernels.createFft(fftSize / folded);
      ffts.set(folded, fft);
      return fft;
    });
    this.silence = kernels.allocate(fftSize);
    this.sum = kernels.allocate(2 * fftSize);
    this.frames = kernels.allocate(2 * fftSize);
  }

  protected runBlock(outputs: BandOutputs): void {
    const { window, forwardFft, stages } = this;
    const { fftSize } = stages[0];
    const spectrum = this.delayLine.slot(0, 0);
    const imaginary = this.inputs > 1 ? window.end(1) - fftSize : this.silence;
    forwardFft.forward(window.end(0) - fftSize, imaginary, spectrum, 0, forwardFft.steps);
    this.kernels.copy(spectrum + 2 * fftSize, spectrum, 2 * fftSize);
    for (let band = 0; band < stages.length; band++) this.runBand(band, outputs);
  }

  private runBand(band: number, outputs: BandOutputs): void {
    const { blockSize, fftSize, partitions } = this.stages[band];
    const { sum, frames } = this;
    const mixer = this.mixers[band];
    const inverseFft = this.inverseFfts[band];
    const kept = bandBins(this.stages[band]);
    const points = fftSize / mixer.folded;
    const aliases = kept / points;
    for (let partition = 0; partition < partitions && !mixer.isMuted; partition++) {
      const rotated = this.delayLine.slot(0, partition) + 2 * mixer.rotation;
      const filter = this.coefficients[band] + 2 * partition * kept;
      this.kernels.fold(sum, points, points, rotated, aliases, 0, filter, aliases, partition > 0);
    }
    if (!mixer.isMuted) inverseFft.inverse(frames, frames + points, sum, 0, inverseFft.steps);
    const fresh = blockSize / mixer.folded;
    mixer.mix(frames + points - fresh, frames + 2 * points - fresh, fresh, outputs, band);
  }
}
