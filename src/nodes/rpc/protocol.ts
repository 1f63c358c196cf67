/** What controllers and processors say to each other. Types only, so that both threads may read it. */

import type { BandCoefficients, CoefficientChunk } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import type { Routing } from '../../model/routing.js';
import type { Format, FormatArray } from '../../pcm/formats.js';
import type { BandStages } from '../../runtime/chunks/bank-runtime.js';
import type { ChunkOutput } from '../../runtime/chunks/recorder.js';
import type { FilterListener } from '../../runtime/filter/fixed-latency-filter.js';
import type { TapChange } from '../../runtime/filter/switching-filter.js';
import type { PlayoutListener, PlayoutSettings } from '../../runtime/player/playout.js';
import type { ReplyResamplerSettings } from '../../runtime/player/reply-resampler.js';
import type { BinfoldErrorCode } from '../../shared/errors.js';
import type { Steps } from '../../shared/steps.js';

/** Part of a captured stream. */
export interface Chunk<Kind extends Format = Format> {
  /** Interleaved samples. The array has a buffer of its own. */
  readonly data: FormatArray<Kind>;
  /** The position of its first frame in the stream. */
  readonly frame: number;
  readonly sampleRate: number;
}

/** Part of one band of a bank: I and Q in turn. */
export interface BandChunk extends Chunk<'float32'> {
  /** The band's index. */
  readonly band: number;
}

/** What a processor is created with. */
export interface Timing {
  /** 0 if the context has not chosen yet. */
  readonly quantum: number;
  readonly offline: boolean;
}

/** How a processor that puts out chunks is started. */
export interface ChunkSettings extends Pick<ChunkOutput, 'channels' | 'downmix' | 'chunkDuration'> {
  /** An offline context's last quantum goes on past its length. */
  readonly endFrame: number;
  readonly port: MessagePort | undefined;
}

/** The frames played of the first reply in a player's queue. Without one, `id` is 0. */
export interface Progress {
  readonly id: number;
  readonly played: number;
}

export interface ProcessorCommands {
  /** An offline context has rendered, so the engines go. */
  endRendering(): void;
}

/** An engine is built, loaded chunk by chunk, and only then put to work by a command that names its `id`. */
export interface EngineCommands<Chunk extends CoefficientChunk = CoefficientChunk> extends ProcessorCommands {
  build(id: number, plan: Plan, routing: Routing): Steps<void>;
  load(id: number, coefficients: Chunk[]): Steps<void>;
  discard(id: number): void;
}

export interface FilterCommands extends EngineCommands {
  start(id: number, quantum: number, delay: number): Steps<void>;
  /** For a convolver: whether its output's channels follow its input's, and whether a mono input feeds both. */
  setChannelRules(followsInput: boolean, upmix: boolean): void;
  isTailMono(): boolean;
  reset(): void;
  /** The coefficients are in the plan of the latest engine. */
  swapInPlace(coefficients: CoefficientChunk[], change: TapChange): void;
  switchTo(id: number, change: TapChange): void;
}

export interface CaptureCommands extends EngineCommands {
  start(id: number, settings: ChunkSettings, outputRate: number, format: Format): Steps<void>;
  setPaused(paused: boolean): void;
  flush(pad: boolean): Steps<void>;
}

export interface PlayerCommands extends EngineCommands {
  start(id: number, settings: PlayoutSettings, first: ReplyResamplerSettings): Steps<void>;
  addResampler(id: number, settings: ReplyResamplerSettings): void;
  dropResampler(rate: number): void;
  addReply(id: number, endsByItself: boolean): void;
  /** With no channels, it only counts as a write. */
  write(id: number, rate: number, channels: Float32Array[]): void;
  end(id: number): void;
  setPaused(paused: boolean): void;
  setPrebuffer(seconds: number): void;
  /** Drops those replies, and returns how far the queue had come. */
  clear(ids: number[]): Progress;
  measure(): Progress;
}

export interface BankCommands extends EngineCommands<BandCoefficients> {
  /** `delayFrames` is the most delay that a band may come with. */
  start(id: number, settings: ChunkSettings, stages: BandStages, delayFrames: number): Steps<void>;
  addBand(id: number, stages: BandStages): Steps<void>;
  /** The engine takes over a band that is running. */
  replaceBand(id: number, stages: BandStages): Steps<void>;
  removeBand(band: number): void;
  retune(band: number, coefficients: BandCoefficients[]): void;
  setPosting(posting: boolean): void;
  flush(pad: boolean): Steps<void>;
}

export type ProcessorName = 'capture' | 'player' | 'filter' | 'bank';

/** A call of a processor's method. With an `id`, it gets a result. `step` and `dispose` do not wait their turn. */
export interface Call {
  readonly method: string;
  readonly inputs: readonly unknown[];
  readonly id?: number;
}

/** What a processor sends, besides chunks. */
export type Report =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'refusal'; readonly id: number; readonly code: BinfoldErrorCode; readonly message: string }
  | { readonly type: 'busy'; readonly steps: number }
  | { readonly type: 'failure'; readonly message: string }
  | FilterEvent
  | ({ readonly type: 'progress' } & Progress)
  | PlayerEvent;

export interface FilterEvent {
  type: Parameters<FilterListener>[0];
  serial: number;
}

/** `frames` is the context's frame at which a reply has started, or how many were skipped. */
export interface PlayerEvent extends Progress {
  readonly type: Parameters<PlayoutListener>[0];
  readonly frames: number;
}

export type Message = Report | ((Chunk | BandChunk) & { readonly type?: undefined });
