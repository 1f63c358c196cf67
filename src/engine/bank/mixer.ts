import type { Kernels } from '../../kernels/kernels.js';
import type { Channels } from '../../model/channels.js';
import type { Tuning } from '../../model/coefficient-chunk.js';
import { modulo } from '../../shared/arithmetic.js';

/**
 * The destination of a bank's output. For each band, `channels` holds its output arrays, and `positions` holds the
 * index at which its next frame is written. The mixers advance `positions`.
 */
export interface BandOutputs {
  channels: readonly Channels[];
  readonly positions: Int32Array;
}

/**
 * Shifts one band's filtered signal in frequency, by multiplying it with a phasor (a numerically controlled oscillator)
 * at the output rate.
 *
 * In an FFT bank, the spectrum has already been rotated by a whole number of bins, which is a coarse frequency shift.
 * The mixer applies the remaining shift, and corrects the phase jump that the rotation causes between blocks. If the
 * FFT did only a part of the decimation, the mixer does the rest by keeping every `stride`-th frame.
 */
export class Mixer {
  /** The number of bins by which the input spectrum is rotated for this band. */
  rotation = 0;
  /** While this is true, the mixer advances its phase but writes no output. */
  isMuted = false;
  /** The number of output frames to discard before the next one is written. */
  skip = 0;
  /** The frequency shift, in cycles per input frame. */
  private shift = 0;
  /** The phasor's angle at input frame 0, in cycles. */
  private firstPhase = 0;
  /** The phasor's angle at the next output frame, in cycles. */
  private phase = 0;
  private started = false;
  private stepReal = 1;
  private stepImaginary = 0;
  /** The number of filtered frames that decimation drops before the next output frame. */
  private wait = 0;
  private readonly stride: number;

  /**
   * `decimation` is the band's total decimation factor. The signal has already been decimated by the factor `folded`
   * when it reaches the mixer. `points` is the length of the forward FFT. `lead` is the position of a block's first
   * frame in that FFT.
   */
  constructor(
    private readonly kernels: Kernels,
    private readonly decimation: number,
    readonly folded: number,
    private readonly points: number,
    private readonly lead: number,
  ) {
    this.stride = decimation / folded;
  }

  /**
   * Sets the frequency shift. A mixer that has started keeps its present angle, so that the output's phase does not
   * jump. If `isPhaseFixed` is true, the angle is set to `phase` instead.
   */
  tune({ shift, phase, isPhaseFixed, rotation }: Tuning): void {
    const step = 2 * Math.PI * (((shift + rotation / this.points) * this.decimation) % 1);
    this.shift = shift;
    this.rotation = rotation;
    this.firstPhase = phase;
    this.stepReal = Math.cos(step);
    this.stepImaginary = Math.sin(step);
    if (!this.started || isPhaseFixed) this.phase = phase;
  }

  /** Sets the phase for an engine whose first input is frame `frame` of the stream. */
  startAt(frame: number): void {
    this.phase = modulo(this.firstPhase + ((this.shift * frame) % 1), 1);
    this.started = frame > 0;
  }

  /**
   * Returns the phase offset that frequency changes have left behind, in cycles. Retuning keeps the phase continuous,
   * so the phase differs from that of a mixer that ran at the present frequency from the start. `frame` is the input
   * frame of the mixer's next output.
   */
  driftAt(frame: number): number {
    return this.phase - this.firstPhase - ((this.shift * frame) % 1);
  }

  /** Adds `cycles` to the phase. */
  turn(cycles: number): void {
    this.phase = modulo(this.phase + cycles, 1);
    this.started = true;
  }

  /**
   * Mixes `frames` filtered frames, whose parts are at the addresses `real` and `imaginary`. Writes I and Q, or only I
   * if the band has one output channel.
   */
  mix(real: number, imaginary: number, frames: number, { channels, positions }: BandOutputs, band: number): void {
    if (this.isMuted || this.skip > 0) this.passOver(frames);
    if (this.wait >= frames) {
      this.wait -= frames;
      this.started = true;
      return;
    }
    const outputs = channels[band];
    const { samples } = this.kernels;
    const { stride, stepReal, stepImaginary, points } = this;
    const rotated = ((this.lead + this.wait * this.folded) * this.rotation) % points;
    const angle = 2 * Math.PI * (this.phase + rotated / points);
    const inPhase = outputs[0];
    const quadrature = outputs[outputs.length - 1];
    const first = positions[band];
    let cosine = Math.cos(angle);
    let sine = Math.sin(angle);
    let frame = this.wait;
    let count = 0;
    for (; frame < frames; frame += stride, count++) {
      const x = samples[real + frame];
      const y = samples[imaginary + frame];
      quadrature[first + count] = x * sine + y * cosine;
      inPhase[first + count] = x * cosine - y * sine;
      const turned = cosine * stepReal - sine * stepImaginary;
      sine = cosine * stepImaginary + sine * stepReal;
      cosine = turned;
    }
    const phase = this.phase + this.shift * this.decimation * count;
    this.phase = phase - Math.floor(phase);
    this.wait = frame - frames;
    positions[band] += count;
    this.started = true;
  }

  reset(): void {
    this.phase = this.firstPhase;
    this.wait = 0;
    this.skip = 0;
    this.started = false;
  }

  /** Advances the phase and the position over the output frames that are muted or skipped. */
  private passOver(frames: number): void {
    const due = Math.max(0, Math.ceil((frames - this.wait) / this.stride)) | 0;
    const count = this.isMuted ? due : Math.min(due, this.skip);
    const phase = this.phase + this.shift * this.decimation * count;
    this.phase = phase - Math.floor(phase);
    this.wait += count * this.stride;
    if (!this.isMuted) this.skip -= count;
  }
}
