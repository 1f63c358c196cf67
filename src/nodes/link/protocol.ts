/** What controllers and processors say to each other. Types only, so that both threads may read it. */
import type { Piece, TunedPiece } from '../../model/piece.js';
import type { Plan } from '../../model/plan.js';
import type { Routing } from '../../model/routing.js';
import type { Format, FormatArray } from '../../pcm/formats.js';
import type { PlayoutSettings } from '../../streaming/playout.js';
import type { TapChange } from '../../streaming/switching-filter.js';

/** A piece of a captured stream. */
export interface Chunk<Kind extends Format = Format> {
  /** Interleaved samples. The array has a buffer of its own. */
  readonly data: FormatArray<Kind>;
  /** The position of its first frame in the stream. */
  readonly frame: number;
  readonly sampleRate: number;
}

/** A piece of one band of a bank: I and Q in turn. */
export interface BandChunk extends Chunk<'float32'> {
  /** The band's index. */
  readonly band: number;
}

/** How a processor that puts out chunks is started. */
export interface Delivery {
  readonly quantum: number;
  /** An offline context's last quantum goes on past its length. */
  readonly endFrame: number;
  readonly chunkDuration: number;
  readonly port: MessagePort | undefined;
}

export interface Progress {
  /** Frames played or cleared since the first write. */
  readonly position: number;
  readonly played: number;
}

/** An engine is built, filled piece by piece, and only then put to work. */
export interface EngineCommands {
  build(plan: Plan, routing: Routing): void;
  load(pieces: Piece[]): void;
  claimPages(): boolean;
}

export interface FilterCommands extends EngineCommands {
  start(quantum: number, delay: number): void;
  switchTaps(change: Omit<TapChange, 'onCrossfadeDone'>, serial: number): void;
}

export interface CaptureCommands extends EngineCommands {
  start(delivery: Delivery, outputRate: number, format: Format): void;
  flush(): void;
}

export interface PlayerCommands extends EngineCommands {
  start(settings: PlayoutSettings): void;
  write(channels: Float32Array[]): void;
  end(serial: number): void;
  clear(): Progress;
  measure(): Progress;
}

export interface BankCommands {
  /** Stages after the bands' are audio, for the outputs that `audioOutputs` lists. */
  build(plan: Plan, audioOutputs: number[]): void;
  load(pieces: TunedPiece[]): void;
  start(delivery: Delivery): void;
  flush(): void;
}

/** For each processor, the methods that its controller may call. */
export interface Commands {
  probe: { hasSimd(): boolean };
  filter: FilterCommands;
  capture: CaptureCommands;
  player: PlayerCommands;
  bank: BankCommands;
}

export type Kind = keyof Commands;

/** A call of a processor's method. With an `id`, it is answered. */
export interface Call {
  readonly method: string;
  readonly inputs: readonly unknown[];
  readonly id?: number;
}

/** What a processor sends, besides chunks. */
export type Report =
  | { readonly type: 'answer'; readonly id: number; readonly value: unknown }
  | { readonly type: 'failure'; readonly message: string }
  | { readonly type: 'heard'; readonly serial: number }
  | ({ readonly type: 'progress' | 'underrun' } & Progress)
  | ({ readonly type: 'ended'; readonly serial: number } & Progress);

export type Message = Report | ((Chunk | BandChunk) & { readonly type?: undefined });
