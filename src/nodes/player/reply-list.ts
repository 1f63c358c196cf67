import type { ReplyName } from './data.js';
import type { Reply, ReplyOutcome } from './reply.js';

/** How many names of finished replies, and how many names of cleared replies, are remembered. */
const MAX_NAMES = 1000;

function forgetOldest(names: Set<ReplyName> | Map<ReplyName, ReplyOutcome>): void {
  if (names.size > MAX_NAMES) names.delete(names.keys().next().value as ReplyName);
}

/**
 * A player's replies, in playing order. A reply is one continuous piece of audio, such as one answer of a voice
 * service.
 */
export class ReplyList {
  readonly queued: Reply[] = [];
  /** The reply that was added last. It may have left the queue. */
  latest: Reply | undefined;
  /** The last reply that ended or was cleared at the front of the queue. */
  lastPlayed: Reply | undefined;
  private readonly outcomes = new Map<ReplyName, ReplyOutcome>();
  private readonly clearedNames = new Set<ReplyName>();

  /** The reply that is playing, or that plays next. */
  get front(): Reply | undefined {
    return this.queued.find(({ state }) => state !== 'cleared');
  }

  /** The reply whose source is being read. */
  get reading(): Reply | undefined {
    return this.queued.find(({ source }) => source);
  }

  /** Returns the latest queued reply with the name. Without a name, returns the latest reply of all. */
  find(name: ReplyName | undefined): Reply | undefined {
    return name === undefined ? this.latest : this.queued.filter((reply) => reply.name === name).at(-1);
  }

  /** Returns the outcome of the last reply with the name that left the queue. */
  outcomeOf(name: ReplyName | undefined): ReplyOutcome | undefined {
    return name === undefined ? undefined : this.outcomes.get(name);
  }

  /** Returns the seconds of unplayed audio up to the end of the reply `last`, or in the whole queue. */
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

  /** Remembers that the name was cleared, so that later writes with the name are dropped. */
  noteCleared(name: ReplyName | undefined): void {
    if (name !== undefined) forgetOldest(this.clearedNames.add(name));
  }
}
