import { refuseAudio } from '../../pcm/audio.js';
import type { FrameReader } from '../../pcm/frame-reader.js';
import type { Frames } from '../../pcm/samples.js';
import { decodeTextPiece, endText, NO_TEXT } from '../../pcm/text-reader.js';
import type { Pending } from '../rpc/client.js';
import { type PlayerData, type ReplyName, toPcmData, type WriteOptions } from './data.js';
import type { SourceReader } from './source.js';

export type { ReplyName };

/** How far a reply came. */
export interface PlaybackPosition {
  /** Frames of the reply that were played, at its rate. Silence during an underrun or a pause does not count. */
  readonly playedFrames: number;
  /** Its name, if it was given one. */
  readonly reply?: ReplyName;
}

/** How a reply ended. */
export interface PlaybackResult extends PlaybackPosition {
  /** False if it was cleared or refused, the node was disposed, or the context stopped first. */
  readonly finished: boolean;
}

/** What a `clear` found. */
export interface ClearResult extends PlaybackPosition {
  /** Whether it cut a reply off, be that playing or queued. `JSON.stringify` leaves this out. */
  readonly interrupted: boolean;
}

/** All that is kept of a reply that is over. */
export interface ReplyOutcome {
  readonly position: PlaybackPosition;
  readonly finished: boolean;
  readonly failure: { error: unknown } | undefined;
}

/** Settles a promise of `end` or `play`: rejects it if the reply failed, and otherwise resolves it. */
export function settleWith({ position, finished, failure }: ReplyOutcome, promise: Pending<PlaybackResult>): void {
  if (failure) promise.reject(failure.error);
  else promise.resolve({ ...position, finished });
}

/** One reply: what it has been given, how far it has played, and who waits for it. */
export class Reply {
  /** For good from its first frame on. */
  rate = 0;
  frames = 0;
  played = 0;
  skipped = 0;
  /** It takes more data while it is open. Once it is cleared, it is in the list only until the audio thread has let go. */
  state: 'open' | 'closed' | 'cleared' | 'ended' = 'open';
  hasStarted = false;
  /** What `play` reads it from. */
  source: Promise<SourceReader> | undefined;
  /** Its promises reject with this. */
  failure: { error: unknown } | undefined;
  readonly waiting: Pending<PlaybackResult>[] = [];
  /** Runs while it is waited for in a context that is not running. */
  timer: ReturnType<typeof setTimeout> | undefined;
  private text = NO_TEXT;
  private nextText = NO_TEXT;

  constructor(
    readonly id: number,
    readonly name: ReplyName | undefined,
    public reader: FrameReader,
  ) {}

  get bufferedFrames(): number {
    return this.state === 'cleared' ? 0 : this.frames - this.played - this.skipped;
  }

  get position(): PlaybackPosition {
    return { playedFrames: this.played, ...(this.name !== undefined && { reply: this.name }) };
  }

  get outcome(): ReplyOutcome {
    return { position: this.position, finished: this.state === 'ended' && !this.reader.refusal, failure: this.failure };
  }

  /** Takes nothing in until `commit`. */
  read(
    data: PlayerData,
    { sampleRate, encoding }: WriteOptions,
    defaultRate: number,
  ): { runs: Frames[]; rate: number } {
    const [content, text] =
      typeof data === 'string' ? decodeTextPiece(this.text, data, encoding) : [toPcmData(data), this.text];
    const runs = this.reader.read(content);
    const usualRate = sampleRate ?? (this.rate || defaultRate);
    const rates = runs.map(({ layout }) => layout.sampleRate || usualRate);
    const rate = this.frames > 0 ? this.rate : (rates[0] ?? (this.reader.layout?.sampleRate || usualRate));
    const other = rates.find((each) => each !== rate);
    if (runs.length > 0 && rate === 0)
      refuseAudio('data', "has no rate, since the format is 'wav'. Pass { sampleRate } with it");
    if (other)
      refuseAudio('data', `is at ${other} Hz, but its reply is at ${rate} Hz. Call end() before the rate changes`);
    this.nextText = text;
    return { runs, rate };
  }

  commit(rate: number): void {
    this.reader.commit();
    this.text = this.nextText;
    this.rate = rate;
  }

  /** The frames that were held back. Half a frame is dropped, but a source that ends within its file has failed. */
  readRest(): Frames[] {
    const runs: Frames[] = [];
    try {
      const bytes = endText(this.text);
      if (bytes.length > 0) {
        runs.push(...this.reader.read(bytes));
        this.reader.commit();
      }
      this.reader.readEnd(runs);
    } catch (error) {
      if (this.source && (error as { code?: string }).code === 'unreadable-file') this.failure ??= { error };
    }
    return runs;
  }

  /** Settles the promises that wait now. It may still play. */
  settle(): void {
    this.stopTimer();
    for (const promise of this.waiting.splice(0)) settleWith(this.outcome, promise);
  }

  stopTimer(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  cancelSource(reason?: unknown): void {
    this.source?.then((reader) => reader.cancel(reason)).catch(() => {});
    this.source = undefined;
  }
}
