/** The commands of a capture's processor, and the chunks that a capture or a filter bank delivers. */

import type { Format, FormatArray } from '../../../pcm/formats.js';
import type { ChunkOutput } from '../../../runtime/chunks/recorder.js';
import type { Steps } from '../../../shared/steps.js';
import type { EngineCommands } from './engine.js';

/** A piece of a captured stream. */
export interface Chunk<Kind extends Format = Format> {
  /** The interleaved samples. The array does not share its buffer with any other chunk. */
  readonly data: FormatArray<Kind>;
  /** The position of the chunk's first frame in the stream. */
  readonly frame: number;
  /** The sample rate of `data`, in Hz. */
  readonly sampleRate: number;
}

/** The settings of a processor that delivers chunks. */
export interface ChunkSettings extends Pick<ChunkOutput, 'channels' | 'downmix' | 'chunkDuration'> {
  /** The frame at which recording stops. The last quantum of an offline context can extend past the context's length. */
  readonly endFrame: number;
  readonly port: MessagePort | undefined;
}

export interface CaptureCommands extends EngineCommands {
  start(id: number, settings: ChunkSettings, outputRate: number, format: Format): Steps<void>;
  setPaused(paused: boolean): void;
  flush(pad: boolean): Steps<void>;
}
