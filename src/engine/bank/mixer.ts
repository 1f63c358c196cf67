import type { Kernels } from '../../kernels/kernels.js';
import type { Channels } from '../../model/channels.js';
import type { Tuning } from '../../model/coefficient-chunk.js';
import { modulo } from '../../shared/arithmetic.js';

/** For each band, where its frames go, and the position of the next, which moves on as they are written. */
export interface BandOutputs {
  channels: readonly Channels[];
  readonly positions: Int32Array;
}

/**
 * The fine half of mixing: a phasor (an NCO) at the output rate, which also undoes the rotation's step from
 * block to block and picks frames where the fold could not decimate all the way.
 */
export class Mixer {
  rotation = 0;
  /** It counts its frames, but writes none. */
  isMuted = false;
  /** Output frames to leave out before the first is written. */
  skip = 0;
  private shift = 0;
  private firstPhase = 0;
  private phase = 0;
  private started = false;
  private stepReal = 1;
  private stepImaginary = 0;
  /** Filtered frames to pass over before the next output. */
  private wait = 0;
  private readonly stride: number;

  /** Filtered frames are `folded` input frames apart, and the first lies `lead` frames into an FFT of `points`. */
  constructor(
    private readonly kernels: Kernels,
    private readonly decimation: number,
    readonly folded: number,
    private readonly points: number,
    private readonly lead: number,
  ) {
    this.stride = decimation / folded;
  }

  /** Only the phasor's speed changes, so its angle is continuous. */
  tune({ shift, phase, rotation }: Tuning): void {
    const step = 2 * Math.PI * (((shift + rotation / this.points) * this.decimation) % 1);
    this.shift = shift;
    this.rotation = rotation;
    this.firstPhase = phase;
    this.stepReal = Math.cos(step);
    this.stepImaginary = Math.sin(step);
    if (!this.started) this.phase = phase;
  }

  /** Sets the phasor as if the input had begun so many frames sooner. */
  startAt(frame: number): void {
    this.phase = modulo(this.firstPhase + ((this.shift * frame) % 1), 1);
    this.started = frame > 0;
  }

  /** How far retuning has turned the phasor from where a band that was always here would have it, at its next output. */
  driftAt(frame: number): number {
    return this.phase - this.firstPhase - ((this.shift * frame) % 1);
  }

  turn(cycles: number): void {
    this.phase = modulo(this.phase + cycles, 1);
    this.started = true;
  }

  /** Turns `frames` filtered frames into I and Q, or into I alone if the band has one channel. */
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

  private passOver(frames: number): void {
    const due = Math.max(0, Math.ceil((frames - this.wait) / this.stride)) | 0;
    const count = this.isMuted ? due : Math.min(due, this.skip);
    const phase = this.phase + this.shift * this.decimation * count;
    this.phase = phase - Math.floor(phase);
    this.wait += count * this.stride;
    if (!this.isMuted) this.skip -= count;
  }
}
