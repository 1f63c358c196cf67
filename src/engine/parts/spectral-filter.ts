/**
 * A filter in the frequency domain, at any ratio. Upsampling repeats a spectrum and decimation adds
 * its slices together. With `up` and `down` coprime, each of the `up` output slices then meets each of
 * the `down` input slices exactly once, which is also how polyphase branches meet. So one sum serves
 * every block method, and only the coefficients differ.
 */
import type { Kernels } from '../../kernels/kernels.js';
import { listPaths, type Path, type Routing } from '../../model/routing.js';
import { rowSize, sliceBins } from '../../model/sizes.js';
import type { BlockStage } from '../../model/stage.js';
import { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';

export class SpectralFilter {
  readonly delayLine: FrequencyDelayLine;
  readonly coefficients: number;
  /** For each output channel, the input channels and rows (impulse responses) that are summed into it. */
  readonly paths: Path[][];
  /** The number of values in one slice: two for each bin. */
  readonly sliceSize: number;
  protected readonly rowSize: number;
  private readonly up: number;

  private readonly partitionSize: number;
  private readonly phaseSize: number;

  constructor(
    protected readonly kernels: Kernels,
    stage: BlockStage,
    routing: Routing,
  ) {
    const bins = sliceBins(stage);
    this.up = stage.up;
    const delayed = stage.inverseFfts === 'one' ? stage.partitions : 1;
    const spacing = delayed > 1 ? stage.partitionSize / stage.blockSize : 1;
    // A tail stage needs one extra slot if its taps can change. The new taps must recompute the block that is playing,
    // and without that slot the block's oldest input spectrum would already be overwritten.
    const slots = delayed + Number(stage.kind === 'tail' && routing.hasSpare === true);
    this.delayLine = new FrequencyDelayLine(kernels, routing.inputs, bins, stage.down, slots, spacing);
    this.paths = listPaths(routing);
    this.sliceSize = 2 * bins;
    this.partitionSize = stage.down * this.sliceSize;
    this.phaseSize = stage.partitions * this.partitionSize;
    this.rowSize = rowSize(stage) | 0;
    this.coefficients = kernels.allocateShared(routing.rows * this.rowSize);
  }

  /** Computes the whole spectrum of one output channel, and writes it to `target`. */
  multiply(target: number, output: number): void {
    for (let slice = 0; slice < this.up; slice++) this.multiplySlice(target + slice * this.sliceSize, output, slice, 0);
  }

  /**
   * Computes one slice of an output channel's spectrum. If each partition has its own inverse FFT, `partition` selects
   * the partition. Otherwise it must be 0, and all partitions are summed.
   */
  multiplySlice(target: number, output: number, slice: number, partition: number): void {
    const paths = this.paths[output];
    const offset = slice * this.phaseSize + partition * this.partitionSize;
    for (let index = 0; index < paths.length; index++) {
      const { input, row } = paths[index];
      this.delayLine.fold(target, input, this.row(row) + offset, index > 0);
    }
  }

  /** The address of the coefficients of one row (one impulse response). */
  row(row: number): number {
    return this.coefficients + row * this.rowSize;
  }
}
