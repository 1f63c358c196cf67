/** The commands of a capture's processor, and the chunks that a capture or a filter bank delivers. */

import type { Format, FormatArray } from '../../../pcm/formats.js';
import type { CaptureSettings } from '../../../runtime/chunks/capture-runtime.js';
import type { ChunkOutput } from '../../../runtime/chunks/recorder.js';
import type { Steps } from '../../../shared/steps.js';
import type { EngineCommands } from './engine.js';

/** A piece of a captured stream. */
export interface Chunk<Kind extends Format = Format> {
  /** The interleaved samples. The array does not share its buffer with any other chunk. */
  readonly data: FormatArray<Kind>;
  /** The position of the chunk's first frame in the stream. */
  readonly frame: number;
  /** When the chunk's first frame entered the node, in seconds on the clock of `context.currentTime`. */
  readonly contextTime: number;
  /** The sample rate of `data`, in Hz. */
  readonly sampleRate: number;
}

/** The settings of a processor that delivers chunks. */
export interface ChunkSettings extends Pick<ChunkOutput, 'channels' | 'downmix' | 'chunkDuration'> {
  /** The frame at which recording stops. The last quantum of an offline context can extend past the context's length. */
  readonly endFrame: number;
  readonly port: MessagePort | undefined;
}

/** The parts of the bridge that makes a capture's output. */
export interface MonitorSettings {
  /** The id of the engine that converts to the rate of the chunks. */
  readonly inwardId: number;
  /** The id of the engine that converts back to the context's rate. */
  readonly outwardId: number;
  /** The frames of silence with which the output begins. */
  readonly delay: number;
}

export interface CaptureCommands extends EngineCommands {
  start(id: number, settings: ChunkSettings, capture: CaptureSettings, monitor?: MonitorSettings): Steps<void>;
  /** With `pauses`, no input after this command is delivered until `resume`. */
  flush(pad: boolean, pauses: boolean): Steps<void>;
  resume(): Steps<void>;
}
