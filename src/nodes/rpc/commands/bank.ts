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
  /** `delayFrames` is the longest delay that a band may have, including a band that is added later. */
  start(id: number, settings: ChunkSettings, stages: BandStages, delayFrames: number): Steps<void>;
  addBand(id: number, stages: BandStages): Steps<void>;
  /** Moves a running band to the engine with this `id`. */
  replaceBand(id: number, stages: BandStages): Steps<void>;
  removeBand(band: number): void;
  retune(band: number, coefficients: BandCoefficients[]): void;
  flush(pad: boolean): Steps<void>;
}
