import { refuseAudio } from '../../pcm/audio.js';
import { chooseLayout } from '../../pcm/choose-layout.js';
import type { FrameReader } from '../../pcm/frame-reader.js';
import type { Frames, Layout } from '../../pcm/samples.js';
import { decodeTextPiece, endText, NO_TEXT } from '../../pcm/text-reader.js';
import { show } from '../../shared/checks.js';
import type { BinfoldError } from '../../shared/errors.js';
import type { Pending } from '../rpc/client.js';
import { type PlayerData, type ReplyName, toPcmData, type WriteOptions } from './data.js';
import type { SourceReader } from './source.js';

export type { ReplyName };

/** How much of a reply has been played. */
export interface PlaybackPosition {
  /**
   * Frames of the reply that were played, counted at the reply's own sample rate. Silence during an underrun or a pause
   * does not count.
   */
  readonly playedFrames: number;
  /** The reply's name, if it has one. */
  readonly reply?: ReplyName;
}

/** The result of `end` and `play`. */
export interface PlaybackResult extends PlaybackPosition {
  /**
   * True if the reply played to its end. False if the reply was cleared, the node was disposed of, or the context
   * stopped first. Also false if `write` refused the reply's bytes for not being PCM.
   */
  readonly finished: boolean;
}

/** The result of `clear`. */
export interface ClearResult extends PlaybackPosition {
  /** Whether the call dropped a reply that was playing or queued. `JSON.stringify` leaves this property out. */
  readonly interrupted: boolean;
}

/** What the player remembers about a reply that has left the queue. */
export interface ReplyOutcome {
  readonly position: PlaybackPosition;
  readonly finished: boolean;
  readonly failure: { error: unknown } | undefined;
}

/** Rejects a promise of `end` or `play` if the reply failed, and otherwise resolves it. */
export function settleWith({ position, finished, failure }: ReplyOutcome, promise: Pending<PlaybackResult>): void {
  if (failure) promise.reject(failure.error);
  else promise.resolve({ ...position, finished });
}

/**
 * Throws if `text` is a `data:` URL whose media type contradicts `layout` or `rate`, which the player is using to
 * decode it. An example is `audio/L16;rate=8000` when `rate` is 24000. `statedRate` is the call's option `sampleRate`,
 * which overrides the media type.
 */
function checkDataUrl(text: string, layout: Layout | undefined, rate: number, statedRate: number | undefined): void {
  const type = /^data:([^,]*);base64,/.exec(text)?.[1];
  // A layout with its own sample rate comes from a WAV header, which overrides the media type too.
  if (!type || !layout || layout.sampleRate) return;
  const chosen = chooseLayout({ sampleRate: statedRate }, type, { raw: layout, rate });
  const properties = ['encoding', 'channels', 'littleEndian'] as const;
  if (chosen.rate !== rate || properties.some((name) => chosen.raw?.[name] !== layout[name]))
    refuseAudio(
      'data',
      `is a data: URL of the type ${show(type)}, which does not match the player. Use play(fetch(url))`,
    );
}

/**
 * The main thread's record of a reply: one continuous piece of audio, such as one answer of a voice service. The record
 * holds the state of decoding, the counts of frames, and the promises that wait for the reply to end.
 */
export class Reply {
  /** The reply's sample rate in Hz, or 0 while that is unknown. The rate cannot change once a frame is queued. */
  rate = 0;
  /** Frames sent to the audio thread. */
  frames = 0;
  /** Frames played, according to the audio thread's latest report. */
  played = 0;
  /** Frames that a live player discarded because its queue was longer than `maxDelay`. */
  skipped = 0;
  /**
   * The stage that the reply has reached:
   *
   * - `open`: it accepts more data.
   * - `closed`: it accepts no more data, but has not finished playing.
   * - `cleared`: it was dropped before it finished.
   * - `ended`: it has played to its end.
   */
  state: 'open' | 'closed' | 'cleared' | 'ended' = 'open';
  hasStarted = false;
  /** The source that was passed to `play`. Unset once there is nothing more to read from it. */
  source: Promise<SourceReader> | undefined;
  /** If set, the promises in `waiting` reject with this error. */
  failure: { error: unknown } | undefined;
  readonly waiting: Pending<PlaybackResult>[] = [];
  /**
   * A timeout that is set while the context is suspended. When it fires, the promises in `waiting` are settled,
   * although the reply has not finished playing.
   */
  timer: ReturnType<typeof setTimeout> | undefined;
  /** The state of Base64 or hexadecimal decoding. `read` computes `nextText`, and `commit` copies it to `text`. */
  private text = NO_TEXT;
  private nextText = NO_TEXT;

  constructor(
    readonly id: number,
    readonly name: ReplyName | undefined,
    public reader: FrameReader,
  ) {}

  get bufferedFrames(): number {
    return this.frames - this.played - this.skipped;
  }

  get position(): PlaybackPosition {
    return { playedFrames: this.played, ...(this.name !== undefined && { reply: this.name }) };
  }

  get outcome(): ReplyOutcome {
    return { position: this.position, finished: this.state === 'ended' && !this.reader.refusal, failure: this.failure };
  }

  /**
   * Parses data into runs (sequences of whole frames in one format), and finds their sample rate. The decoding state
   * does not advance until `commit` is called, so the caller can still refuse the data.
   */
  read(
    data: PlayerData,
    { sampleRate, encoding }: WriteOptions,
    defaultRate: number,
  ): { runs: Frames[]; rate: number } {
    // With no text encoding given, `decodeTextPiece` refuses text that looks hexadecimal. For `detect: false`, pass
    // 'base64' explicitly to turn that check off.
    const textEncoding = encoding ?? (this.reader.detect ? undefined : 'base64');
    const [content, text] =
      typeof data === 'string' ? decodeTextPiece(this.text, data, textEncoding) : [toPcmData(data), this.text];
    const runs = this.reader.read(content);
    const assumedRate = sampleRate ?? (this.rate || defaultRate);
    const rates = runs.map(({ layout }) => layout.sampleRate || assumedRate);
    const rate = this.frames > 0 ? this.rate : (rates[0] ?? (this.reader.layout?.sampleRate || assumedRate));
    const other = rates.find((each) => each !== rate);
    if (runs.length > 0 && rate === 0)
      refuseAudio(
        'data',
        "has no sample rate, and the player's format is 'wav'. Pass { sampleRate } with the data",
        'sampleRate',
      );
    if (other)
      refuseAudio(
        'data',
        `is at ${other} Hz, but its reply is at ${rate} Hz. Call end() before you write data at another rate`,
      );
    if (typeof data === 'string') checkDataUrl(data, this.reader.layout, rate, sampleRate);
    this.nextText = text;
    return { runs, rate };
  }

  commit(rate: number): void {
    this.reader.commit();
    this.text = this.nextText;
    this.rate = rate;
  }

  /**
   * Returns the frames that the decoders still hold back. Call this when the reply's data has ended. An incomplete last
   * frame is dropped. If the reply came from `play`, this also sets `failure` for two faults that show only at the end:
   * a truncated WAV file, and text that was too short to recognize earlier.
   */
  readRest(): Frames[] {
    const runs: Frames[] = [];
    try {
      const bytes = endText(this.text);
      if (bytes.length > 0) {
        this.reader.read(bytes, runs);
        this.reader.commit();
      }
      this.reader.readEnd(runs);
    } catch (error) {
      const { code, option } = error as BinfoldError;
      if (this.source && (code === 'unreadable-file' || option === 'detect')) this.failure ??= { error };
    }
    return runs;
  }

  /**
   * Resolves or rejects the promises in `waiting` with the current outcome. This does not stop the reply from playing.
   */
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
