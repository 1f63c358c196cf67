import { LinkedQueue } from '../../runtime/player/linked-queue.js';
import { BufferedAudio } from './buffered-audio.js';
import type { ReplyName } from './data.js';
import { NameHistory } from './name-history.js';
import type { Reply } from './reply.js';

/**
 * A player's replies, in playing order. A reply is one continuous piece of audio, such as one answer of a voice
 * service. The list keeps indexes and running totals, so that a write or a report takes the same time however many
 * replies are queued. Replies must be added in the order of their ids.
 */
export class ReplyList {
  /** The replies that are playing or waiting to play. */
  readonly queued = new LinkedQueue<Reply>();
  /** The unplayed audio of all queued replies. */
  readonly buffered = new BufferedAudio();
  names = new NameHistory();
  /** The reply that was added last. It may have left the queue. */
  latest: Reply | undefined;
  /** The last reply that ended or was cleared at the front of the queue. */
  lastPlayed: Reply | undefined;
  /** Cleared replies, by id, until the audio thread has reported how much of them was played. */
  private readonly dropping = new Map<number, Reply>();
  /** The queued and the dropping replies of each name. */
  private readonly byName = new Map<ReplyName | undefined, LinkedQueue<Reply>>();
  /** The replies that were added with a source. `reading` removes those whose source has ended. */
  private readonly sourced = new LinkedQueue<Reply>();
  /** The unplayed audio of the queued replies with an id up to `leadingId`. */
  private readonly leading = new BufferedAudio();
  private leadingId = 0;
  /** Replies with an id up to this one were added before the last `forget`, so they leave no history. */
  private forgottenId = 0;

  /** The reply that is playing, or that plays next. */
  get front(): Reply | undefined {
    return this.queued.first;
  }

  /** The reply that the player's position describes: the front of the queue, or else the last reply that played. */
  get current(): Reply | undefined {
    return this.front ?? this.lastPlayed;
  }

  /** The reply whose source is being read. */
  get reading(): Reply | undefined {
    const { sourced } = this;
    while (sourced.first && !sourced.first.source) sourced.delete(sourced.first.id);
    return sourced.first;
  }

  /** The dropping replies and the queued replies. */
  get all(): Reply[] {
    return [...this.dropping.values(), ...this.queued];
  }

  /** Returns the queued or dropping reply with this id. */
  get(id: number): Reply | undefined {
    return this.queued.get(id) ?? this.dropping.get(id);
  }

  /** Returns the latest queued or dropping reply with the name. Without a name, returns the latest reply of all. */
  find(name: ReplyName | undefined): Reply | undefined {
    return name === undefined ? this.latest : this.byName.get(name)?.last;
  }

  /** Returns the queued replies with the name. Without a name, returns all queued replies. */
  select(name: ReplyName | undefined): Reply[] {
    const replies = name === undefined ? this.queued : (this.byName.get(name) ?? []);
    return [...replies].filter(({ state }) => state !== 'cleared');
  }

  /**
   * Returns the seconds of unplayed audio up to the end of the reply `last`, or in the whole queue. From one call to
   * the next, `last` may only move toward the end of the queue.
   */
  bufferedSeconds(last?: Reply): number {
    if (!last) return this.buffered.seconds;
    while (this.leadingId < last.id) {
      const reply = this.queued.get(++this.leadingId);
      if (reply) this.leading.count(reply, 1);
    }
    return this.leading.seconds;
  }

  add(reply: Reply): void {
    const { name } = reply;
    this.queued.push(reply);
    this.latest = reply;
    if (reply.source) this.sourced.push(reply);
    if (name === undefined) return;
    const namesakes = this.byName.get(name) ?? new LinkedQueue();
    namesakes.push(reply);
    this.byName.set(name, namesakes);
  }

  /** Changes a reply's counts of frames, and the totals with them. */
  setCounts(reply: Reply, counts: Partial<Pick<Reply, 'frames' | 'played' | 'skipped'>>): void {
    this.count(reply, -1);
    Object.assign(reply, counts);
    this.count(reply, 1);
  }

  /** Stores the position that the audio thread reported for a reply. A position never moves backward. */
  setPlayed(reply: Reply, played: number): void {
    if (played <= reply.played) return;
    if (reply.id > this.forgottenId) this.names.notePlayed(reply, played - reply.played);
    this.setCounts(reply, { played });
  }

  setLastPlayed(reply: Reply): void {
    if (reply.id > this.forgottenId) this.lastPlayed = reply;
  }

  /** Takes a cleared reply out of the queue. Its position can still be updated until `remove` is called. */
  startDropping(reply: Reply): void {
    this.dequeue(reply);
    this.dropping.set(reply.id, reply);
    reply.state = 'cleared';
  }

  /** Removes a reply that has ended or was cleared, and settles the promises that wait for it. */
  remove(reply: Reply): void {
    const namesakes = this.byName.get(reply.name);
    this.dequeue(reply);
    this.dropping.delete(reply.id);
    this.sourced.delete(reply.id);
    namesakes?.delete(reply.id);
    if (!namesakes?.first) this.byName.delete(reply.name);
    if (reply.id > this.forgottenId) this.names.noteOutcome(reply);
    reply.settle();
  }

  /** Forgets all names and positions. The queue must be empty. */
  forget(): void {
    this.forgottenId = this.latest?.id ?? this.forgottenId;
    this.latest = this.lastPlayed = undefined;
    this.names = new NameHistory();
    this.byName.clear();
  }

  private dequeue(reply: Reply): void {
    this.count(reply, -1);
    this.queued.delete(reply.id);
  }

  private count(reply: Reply, sign: 1 | -1): void {
    if (!this.queued.get(reply.id)) return;
    this.buffered.count(reply, sign);
    if (reply.id <= this.leadingId) this.leading.count(reply, sign);
  }
}
