import { LinkedQueue } from '../../runtime/player/linked-queue.js';
import { BufferedAudio } from './buffered-audio.js';
import type { ReplyName } from './data.js';
import { NameHistory } from './name-history.js';
import type { Reply } from './reply.js';

/**
 * A player's replies, in playing order. A reply is one continuous piece of audio, such as one answer of a voice
 * service. Replies must be added in the order of their ids.
 *
 * A reply in the list is either queued or dropping. A dropping reply has been cleared, and is kept only until the audio
 * thread reports how much of it was played.
 *
 * The list keeps indexes and running totals, so the cost of a write or a report does not grow with the queue's length.
 */
export class ReplyList {
  /** The replies that are playing or waiting to play. */
  readonly queued = new LinkedQueue<Reply>();
  /** The unplayed audio of all queued replies. */
  readonly buffered = new BufferedAudio();
  names = new NameHistory();
  /** The reply that was added last. It may have left the queue. */
  latest: Reply | undefined;
  /** The most recent reply that played to its end, or that was cleared while it was at the front of the queue. */
  lastPlayed: Reply | undefined;
  /** The dropping replies, by id. */
  private readonly dropping = new Map<number, Reply>();
  /** The queued and the dropping replies of each name. */
  private readonly byName = new Map<ReplyName | undefined, LinkedQueue<Reply>>();
  /**
   * The replies that came from `play`, and so have a source. The getter `reading` removes those that are fully read.
   */
  private readonly sourced = new LinkedQueue<Reply>();
  /** The unplayed audio of the queued replies whose id is at most `leadingId`. It is a cache for `bufferedSeconds`. */
  private readonly leading = new BufferedAudio();
  private leadingId = 0;
  /**
   * Replies up to this id were added before the player's last `reset`. The audio thread may still report on them. Those
   * reports must not update `names` or `lastPlayed`, which the reset emptied.
   */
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

  /** All replies in the list: first the dropping ones, then the queued ones. */
  get all(): Reply[] {
    return [...this.dropping.values(), ...this.queued];
  }

  /** Returns the queued or dropping reply with this id. */
  get(id: number): Reply | undefined {
    return this.queued.get(id) ?? this.dropping.get(id);
  }

  /** Returns the latest queued or dropping reply that has this name. If `name` is undefined, returns `latest`. */
  find(name: ReplyName | undefined): Reply | undefined {
    return name === undefined ? this.latest : this.byName.get(name)?.last;
  }

  /** Returns the queued replies with the name. Without a name, returns all queued replies. */
  select(name: ReplyName | undefined): Reply[] {
    const replies = name === undefined ? this.queued : (this.byName.get(name) ?? []);
    return [...replies].filter(({ state }) => state !== 'cleared');
  }

  /**
   * Returns the seconds of unplayed audio from the front of the queue to the end of the reply `last`. Without `last`,
   * the whole queue is counted. Each call extends a cached total up to `last`, so successive calls may only move `last`
   * toward the end of the queue.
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

  /** Sets a reply's frame counts, and updates the list's running totals to match. */
  setCounts(reply: Reply, counts: Partial<Pick<Reply, 'frames' | 'played' | 'skipped'>>): void {
    this.count(reply, -1);
    Object.assign(reply, counts);
    this.count(reply, 1);
  }

  /** Stores the number of frames that the audio thread has played of a reply. A lower number than before is ignored. */
  setPlayed(reply: Reply, played: number): void {
    if (played <= reply.played) return;
    if (reply.id > this.forgottenId) this.names.notePlayed(reply, played - reply.played);
    this.setCounts(reply, { played });
  }

  setLastPlayed(reply: Reply): void {
    if (reply.id > this.forgottenId) this.lastPlayed = reply;
  }

  /** Changes a reply from queued to dropping. Its position can still be updated until `remove` is called. */
  startDropping(reply: Reply): void {
    this.dequeue(reply);
    this.dropping.set(reply.id, reply);
    reply.state = 'cleared';
  }

  /** Removes a reply that has ended or was cleared, and resolves or rejects the promises that wait for it. */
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

  /** Forgets all reply names and playback positions, for the player's `reset`. The queue must be empty. */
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
