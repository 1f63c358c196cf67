/**
 * Filters and resamples by `up / down` in the frequency domain. The input spectrum consists of `down` equal slices, and
 * the output spectrum of `up` slices. To compute one output slice, each input slice is multiplied by its own
 * coefficients, and the products are added. Overlap-save, overlap-add and the polyphase FFT method all use this code,
 * with different coefficients. In the polyphase method, a slice is the spectrum of one branch.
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
    // A tail stage (the later taps of a long filter) keeps one extra input spectrum if its taps can change. When new
    // taps arrive, the block that is playing is computed again with them. The oldest spectrum that this block needs
    // would otherwise have been overwritten by then.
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
