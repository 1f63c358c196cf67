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
  /**
   * The context's frame number at which recording stops: the length of an offline context, or otherwise Infinity. It is
   * needed because an offline context's last render quantum can extend past that length.
   */
  readonly endFrame: number;
  readonly port: MessagePort | undefined;
}

/** The settings of a capture's `monitor` output, which is resampled to the rate of the chunks and back. */
export interface MonitorSettings {
  /** The id of the engine that converts to the rate of the chunks. */
  readonly inwardId: number;
  /** The id of the engine that converts back to the context's rate. */
  readonly outwardId: number;
  /** The number of silent frames with which the output begins. */
  readonly delay: number;
}

export interface CaptureCommands extends EngineCommands {
  start(id: number, settings: ChunkSettings, capture: CaptureSettings, monitor?: MonitorSettings): Steps<void>;
  /** Delivers all input so far. If `pauses` is true, the capture then delivers nothing until the `resume` command. */
  flush(pad: boolean, pauses: boolean): Steps<void>;
  resume(): Steps<void>;
}
