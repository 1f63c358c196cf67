import type { Pending } from '../rpc/client.js';
import type { Progress } from '../rpc/protocol.js';

/** What a reply may be called. */
export type ReplyName = string | number;

/** How far a reply came. */
export interface PlaybackPosition {
  /** Frames of the reply that were played, at its rate. Silence during an underrun or a pause does not count. */
  readonly playedFrames: number;
  /** Its name, if it was given one. */
  readonly reply?: ReplyName;
}

/** How a reply ended. */
export interface PlaybackResult extends PlaybackPosition {
  /** False if it was cleared, the node was disposed, or the context stopped first. */
  readonly finished: boolean;
}

export interface Reply {
  readonly id: number;
  readonly name: ReplyName | undefined;
  rate: number;
  /** Where it lies among all frames written. */
  readonly start: number;
  end: number;
  played: number;
  ending?: Pending<PlaybackResult>;
}

/** Cleared replies whose names are remembered. */
const MAX_CLEARED = 1000;

export function playedOf(reply: Reply | undefined, playedFrames = reply?.played ?? 0): PlaybackPosition {
  return reply?.name === undefined ? { playedFrames } : { playedFrames, reply: reply.name };
}

/** The main thread's account of what a player has been given, and has played. */
export class Replies {
  /** The reply that writes go to. */
  open: Reply | undefined;
  /** The reply that is playing, or the last. */
  present: Reply | undefined;
  /** The last reply that the audio thread told of. */
  reported: Reply | undefined;
  written = 0;
  /** Frames played, skipped or cleared. */
  position = 0;
  lastId = 0;
  private readonly unfinished = new Map<number, Reply>();
  private readonly cleared = new Set<ReplyName>();
  private lastClearedId = 0;

  get bufferedSeconds(): number {
    let seconds = 0;
    for (const { start, end, rate } of this.unfinished.values())
      if (end > Math.max(start, this.position)) seconds += (end - Math.max(start, this.position)) / rate;
    return seconds;
  }

  get isAwaited(): boolean {
    return [...this.unfinished.values()].some(({ ending }) => ending);
  }

  usesRate(rate: number): boolean {
    return [...this.unfinished.values()].some((reply) => reply.rate === rate);
  }

  wasCleared(name: ReplyName | undefined): boolean {
    return name !== undefined && this.cleared.has(name);
  }

  begin(name: ReplyName | undefined, rate: number): Reply {
    const reply = { id: ++this.lastId, name, rate, start: this.written, end: this.written, played: 0 };
    if (this.position === this.written) this.present = reply;
    this.unfinished.set(reply.id, reply);
    this.open = reply;
    return reply;
  }

  /** Returns the reply that the report is about, unless that is over. */
  update({ id, position, played }: Progress): Reply | undefined {
    const reply = this.unfinished.get(id);
    this.position = Math.max(this.position, position);
    if (!reply) return undefined;
    reply.played = played;
    this.reported = reply;
    // A report from before a `clear` is out of date.
    if (id > this.lastClearedId) this.present = reply;
    return reply;
  }

  /** `pending` are the names of replies that have not begun. */
  clear(pending: readonly (ReplyName | undefined)[] = []): void {
    for (const name of [...[...this.unfinished.values()].map((reply) => reply.name), ...pending]) {
      if (name !== undefined) this.cleared.add(name);
      if (this.cleared.size > MAX_CLEARED) this.cleared.delete(this.cleared.values().next().value as ReplyName);
    }
    this.lastClearedId = this.lastId;
    this.position = this.written;
    this.open = undefined;
  }

  /** Answers those who wait for replies up to `lastId`. Unless `isOver`, the replies may still play. */
  settle(lastId: number, finished: boolean, isOver: boolean, error?: unknown): void {
    for (const reply of this.unfinished.values()) {
      if (reply.id > lastId) return;
      // Those before a finished one were cleared, and are answered with their clear.
      if (finished && reply.id < lastId) continue;
      if (error) reply.ending?.reject(error);
      else reply.ending?.resolve({ ...playedOf(reply), finished });
      reply.ending = undefined;
      if (isOver) this.unfinished.delete(reply.id);
    }
  }
}
