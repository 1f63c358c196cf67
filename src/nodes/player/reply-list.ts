import type { ReplyName } from './data.js';
import type { Reply, ReplyOutcome } from './reply.js';

/** Names of replies that are over, or were cleared, which are remembered. */
const MAX_NAMES = 1000;

function forgetOldest(names: Set<ReplyName> | Map<ReplyName, ReplyOutcome>): void {
  if (names.size > MAX_NAMES) names.delete(names.keys().next().value as ReplyName);
}

/** A player's replies, in the order that they play. */
export class ReplyList {
  readonly queued: Reply[] = [];
  /** The last that was added, and the last that was at the front. Either may be over. */
  latest: Reply | undefined;
  lastPlayed: Reply | undefined;
  private readonly outcomes = new Map<ReplyName, ReplyOutcome>();
  private readonly clearedNames = new Set<ReplyName>();

  /** The one that plays now, or next. */
  get front(): Reply | undefined {
    return this.queued.find(({ state }) => state !== 'cleared');
  }

  /** The one that `play` reads now. */
  get reading(): Reply | undefined {
    return this.queued.find(({ source }) => source);
  }

  /** The latest of that name in the queue, or the latest of all. */
  find(name: ReplyName | undefined): Reply | undefined {
    return name === undefined ? this.latest : this.queued.filter((reply) => reply.name === name).at(-1);
  }

  /** That of the last reply of that name to be over. */
  outcomeOf(name: ReplyName | undefined): ReplyOutcome | undefined {
    return name === undefined ? undefined : this.outcomes.get(name);
  }

  /** Up to the end of `last`, or of all. */
  bufferedSeconds(last?: Reply): number {
    let seconds = 0;
    for (const reply of this.queued) {
      seconds += reply.bufferedFrames / (reply.rate || 1);
      if (reply === last) break;
    }
    return seconds;
  }

  add(reply: Reply): void {
    this.queued.push(reply);
    this.latest = reply;
  }

  remove(reply: Reply): void {
    const index = this.queued.indexOf(reply);
    if (index >= 0) this.queued.splice(index, 1);
    reply.settle();
    if (reply.name === undefined) return;
    this.outcomes.delete(reply.name);
    forgetOldest(this.outcomes.set(reply.name, reply.outcome));
  }

  wasCleared(name: ReplyName | undefined): boolean {
    return name !== undefined && this.clearedNames.has(name);
  }

  /** What comes later under that name is dropped. */
  noteCleared(name: ReplyName | undefined): void {
    if (name !== undefined) forgetOldest(this.clearedNames.add(name));
  }
}
