/** The commands and events of a player's processor. */

import type { PlayoutEvent, PlayoutSettings } from '../../../runtime/player/playout.js';
import type { ReplyResamplerSettings } from '../../../runtime/player/reply-resampler.js';
import type { Steps } from '../../../shared/steps.js';
import type { EngineCommands } from './engine.js';

/** How many frames of the first reply in the queue have been played. If the queue is empty, `id` is 0. */
export interface Progress {
  readonly id: number;
  readonly played: number;
}

export interface PlayerCommands extends EngineCommands {
  start(id: number, settings: PlayoutSettings, first: ReplyResamplerSettings): Steps<void>;
  addResampler(id: number, settings: ReplyResamplerSettings): void;
  dropResampler(rate: number): void;
  addReply(id: number, endsByItself: boolean): void;
  /** Appends audio to a reply. An empty `channels` appends nothing, but still counts as a write for `endAfter`. */
  write(id: number, rate: number, channels: Float32Array[]): void;
  end(id: number): void;
  setPaused(paused: boolean): void;
  setPrebuffer(seconds: number): void;
  /** Drops the replies with these ids, and returns the playback position just before that. */
  clear(ids: number[]): Progress;
  measure(): Progress;
}

/** An event of the playout, or a periodic report of the position. */
export interface PlayerReport extends Progress {
  readonly type: PlayoutEvent | 'progress';
  /** The context's frame at which the event happened, or at which the position held. */
  readonly frame: number;
  /** For a `skipped` event, the number of frames that were skipped. */
  readonly skipped: number;
}
