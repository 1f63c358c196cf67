/** What controllers and processors say to each other. Types only, so that both threads may read it. */

import type { BandCoefficients, CoefficientChunk } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import type { Routing } from '../../model/routing.js';
import type { Downmix } from '../../pcm/downmix.js';
import type { Format, FormatArray } from '../../pcm/formats.js';
import type { TapChange } from '../../runtime/filter/switching-filter.js';
import type { PlayoutListener, PlayoutSettings } from '../../runtime/player/playout.js';
import type { ReplyResamplerSettings } from '../../runtime/player/reply-resampler.js';
import type { BinfoldErrorCode } from '../../shared/errors.js';
import type { Steps } from '../../shared/steps.js';

/** A chunk of a captured stream. */
export interface Chunk<Kind extends Format = Format> {
  /** Interleaved samples. The array has a buffer of its own. */
  readonly data: FormatArray<Kind>;
  /** The position of its first frame in the stream. */
  readonly frame: number;
  readonly sampleRate: number;
}

/** A chunk of one band of a bank: I and Q in turn. */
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
export interface ChunkOutput {
  /** An offline context's last quantum goes on past its length. */
  readonly endFrame: number;
  readonly downmix: Downmix;
  readonly chunkDuration: number;
  readonly port: MessagePort | undefined;
}

export interface Progress {
  /** Frames played, skipped or cleared since the first write. */
  readonly position: number;
  /** The present reply or the last, and the frames played of it. */
  readonly id: number;
  readonly played: number;
}

export interface ProcessorCommands {
  /** An offline context has rendered. The engines go, but calls are still answered. */
  finish(): void;
}

/** An engine is built, filled chunk by chunk, and only then put to work. */
export interface EngineCommands<Item extends CoefficientChunk = CoefficientChunk> extends ProcessorCommands {
  build(plan: Plan, routing: Routing): Steps<void>;
  load(coefficients: Item[]): Steps<void>;
}

export interface FilterCommands extends EngineCommands {
  start(quantum: number, delay: number): Steps<void>;
  /** Has a mono input feed both channels, for a node whose channels follow its input. */
  setUpmix(upmix: boolean): void;
  /** To `taps` in the latest plan, or without them to the engine last built. */
  switchTaps(change: TapChange, taps?: CoefficientChunk[]): void;
}

export interface CaptureCommands extends EngineCommands {
  start(output: ChunkOutput, outputRate: number, format: Format): Steps<void>;
  flush(pad: boolean): Steps<void>;
}

export interface PlayerCommands extends EngineCommands {
  start(settings: PlayoutSettings, first: ReplyResamplerSettings): Steps<void>;
  /** The engine last built becomes the resampler for a rate. */
  addResampler(settings: ReplyResamplerSettings): void;
  dropResampler(rate: number): void;
  begin(id: number, rate: number): void;
  write(channels: Float32Array[]): void;
  end(): void;
  setPaused(paused: boolean): void;
  setPrebuffer(seconds: number): void;
  /** Answers with how far it had come. */
  clear(): Progress;
  measure(): Progress;
}

/** The band of each stage of a bank's plan. Stages from `firstAudio` on are audio, for the output of their band. */
export interface BandStages {
  readonly bands: number[];
  readonly firstAudio: number;
}

export interface BankCommands extends EngineCommands<BandCoefficients> {
  /** `delayFrames` is the most delay that a band may come with. */
  start(output: ChunkOutput, stages: BandStages, inputs: number, delayFrames: number): Steps<void>;
  /** The engine last built joins the bank. */
  addBand(stages: BandStages): Steps<void>;
  removeBand(band: number): void;
  retune(band: number, coefficients: BandCoefficients[]): void;
  setPosting(posting: boolean): void;
  flush(): Steps<void>;
}

/** For each processor, the methods that its controller may call. */
export interface Commands {
  filter: FilterCommands;
  capture: CaptureCommands;
  player: PlayerCommands;
  bank: BankCommands;
}

export type ProcessorName = keyof Commands;

/** A call of a processor's method. With an `id`, it is answered. `step` and `dispose` do not wait their turn. */
export interface Call {
  readonly method: string;
  readonly inputs: readonly unknown[];
  readonly id?: number;
}

/** What a processor sends, besides chunks. */
export type Report =
  | { readonly type: 'answer'; readonly id: number; readonly value: unknown }
  | { readonly type: 'refusal'; readonly id: number; readonly code: BinfoldErrorCode; readonly message: string }
  | { readonly type: 'busy'; readonly steps: number }
  | { readonly type: 'failure'; readonly message: string }
  | { readonly type: 'heard'; readonly serial: number }
  | ({ readonly type: 'progress' } & Progress)
  | PlayerEvent;

/** `frames` is the context's frame at which a reply has started, or how many were skipped. */
export interface PlayerEvent extends Progress {
  readonly type: Parameters<PlayoutListener>[0];
  readonly frames: number;
}

export type Message = Report | ((Chunk | BandChunk) & { readonly type?: undefined });
