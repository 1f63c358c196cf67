/** The commands of a filter bank's processor, and the chunks that it delivers. */

import type { BandCoefficients } from '../../../model/coefficient-chunk.js';
import type { BandStages } from '../../../runtime/chunks/bank-runtime.js';
import type { Steps } from '../../../shared/steps.js';
import type { Chunk, ChunkSettings } from './capture.js';
import type { EngineCommands } from './engine.js';

/** A piece of one band of a filter bank. `data` holds interleaved I and Q samples. */
export interface BandChunk extends Chunk<'float32'> {
  /** The band's index. */
  readonly band: number;
}

export interface BankCommands extends EngineCommands<BandCoefficients> {
  /**
   * `delayFrames` is the longest delay allowed for any band, in input frames. It also applies to bands that are added
   * later.
   */
  start(id: number, settings: ChunkSettings, stages: BandStages, delayFrames: number): Steps<void>;
  addBand(id: number, stages: BandStages): Steps<void>;
  /** Moves an existing band to the new engine `id`. This is how a band's width is changed. */
  replaceBand(id: number, stages: BandStages): Steps<void>;
  removeBand(band: number): void;
  retune(band: number, coefficients: BandCoefficients[]): void;
  flush(pad: boolean): Steps<void>;
}
