/**
 * Records what happened under each reply name. A reply is one continuous piece of audio, such as one answer of a voice
 * service. Several replies may have the same name. There are three separate records:
 *
 * - Outcomes: how the last reply with the name ended.
 * - Totals: how much audio was played in all replies with the name.
 * - Cleared names: the names that `clear` dropped. Data that arrives later with such a name is discarded.
 */

import { show } from '../../shared/checks.js';
import type { ReplyName } from './data.js';
import type { Reply, ReplyOutcome } from './reply.js';

/** Only this many outcomes, and this many cleared names, are remembered. The oldest are forgotten first. */
const MAX_NAMES = 1000;
/** The number of most recently played names whose totals are kept. */
const MAX_TOTALS = 100_000;
/**
 * If data arrives more than this many milliseconds after its name was cleared, discarding it logs a warning. Data that
 * late is probably a new reply that reuses the name.
 */
const LATE_DATA_TIME = 5000;

/** How much was played under one name. Seconds are computed from whole frames, so rounding errors do not accumulate. */
interface Total {
  frames: number;
  /** The sample rate in Hz of the frames that were played last. */
  readonly rate: number;
  /** The frames and the seconds that had been played when the sample rate last changed. */
  readonly earlierFrames: number;
  readonly earlierSeconds: number;
}

/** Deletes the entries that were inserted first, until at most `size` remain. */
function forgetOldest(entries: Map<ReplyName, unknown>, size: number): void {
  for (const name of entries.keys()) {
    if (entries.size <= size) return;
    entries.delete(name);
  }
}

/** Sets an entry, and moves it to the end of the map's order, so that `forgetOldest` deletes it last. */
function setNewest<Value>(entries: Map<ReplyName, Value>, name: ReplyName, value: Value): void {
  entries.delete(name);
  entries.set(name, value);
}

export class NameHistory {
  private readonly outcomes = new Map<ReplyName, ReplyOutcome>();
  private readonly totals = new Map<ReplyName, Total>();
  /**
   * For each cleared name, the time after which discarding its data logs a warning, in `performance.now()`
   * milliseconds.
   */
  private readonly cleared = new Map<ReplyName, number>();

  /** Among the replies with this name that have left the queue, returns the outcome of the most recent one. */
  outcomeOf(name: ReplyName | undefined): ReplyOutcome | undefined {
    return name === undefined ? undefined : this.outcomes.get(name);
  }

  noteOutcome({ name, outcome }: Reply): void {
    if (name === undefined) return;
    setNewest(this.outcomes, name, outcome);
    forgetOldest(this.outcomes, MAX_NAMES);
  }

  playedFramesOf(name: ReplyName): number {
    return this.totals.get(name)?.frames ?? 0;
  }

  playedSecondsOf(name: ReplyName): number {
    const total = this.totals.get(name);
    return total ? total.earlierSeconds + (total.frames - total.earlierFrames) / total.rate : 0;
  }

  /** Adds `frames` to the total of the reply's name. */
  notePlayed({ name, rate }: Reply, frames: number): void {
    if (name === undefined || frames === 0) return;
    let total = this.totals.get(name);
    if (total?.rate !== rate) {
      const earlierFrames = this.playedFramesOf(name);
      total = { frames: earlierFrames, rate, earlierFrames, earlierSeconds: this.playedSecondsOf(name) };
    }
    total.frames += frames;
    setNewest(this.totals, name, total);
    // Old totals are deleted in batches, because finding the oldest entry of a large Map can be slow after deletions.
    if (this.totals.size > 1.1 * MAX_TOTALS) forgetOldest(this.totals, MAX_TOTALS);
  }

  wasCleared(name: ReplyName | undefined): boolean {
    return name !== undefined && this.cleared.has(name);
  }

  /**
   * Records the names that one call of `clear` dropped. Older names are forgotten to stay within `MAX_NAMES`, but the
   * names from this call are all kept, however many there are.
   */
  noteCleared(names: readonly (ReplyName | undefined)[]): void {
    const added = new Set(names.filter((name): name is ReplyName => name !== undefined && !this.cleared.has(name)));
    for (const name of added) this.cleared.set(name, performance.now() + LATE_DATA_TIME);
    if (added.size > 0) forgetOldest(this.cleared, Math.max(MAX_NAMES, added.size));
  }

  /**
   * Returns whether data with this name must be discarded, because the name was cleared. If that was more than
   * `LATE_DATA_TIME` ago, also logs a warning, once for each name.
   */
  dropsDataOf(name: ReplyName | undefined): boolean {
    if (name === undefined) return false;
    const warningTime = this.cleared.get(name);
    if (warningTime === undefined) return false;
    if (performance.now() >= warningTime) {
      this.cleared.set(name, Infinity);
      console.warn(
        `binfold: the player drops the audio of reply ${show(name)}, because that name was cleared earlier. If the service reuses names after a reconnect, call player.reset() when it connects.`,
      );
    }
    return true;
  }
}
