import type { BankEngine } from '../engine/bank-engine.js';
import type { Channels } from '../model/channels.js';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Steps } from '../shared/steps.js';
import { type BandGroup, type BandSink, closedSink, createBankHistory } from './band-group.js';
import type { InputHistory } from './input-history.js';

/**
 * A running filter bank whose bands can be added, replaced and removed. Bands that share an engine form a group. The
 * output goes to sinks, which the stream or the node supplies.
 */
export class Bank {
  readonly history: InputHistory;
  private groups: BandGroup[] = [];

  /** `delayFrames` is the largest filter delay, in input frames, that a band added later may have. */
  constructor(first: BankEngine, inputs: number, delayFrames: number) {
    this.history = createBankHistory(first, inputs, delayFrames);
  }

  /**
   * Whether a call of `frames` frames reads input after it has written output. If so, the input and output arrays must
   * not share memory.
   */
  rereadsInput(frames: number): boolean {
    return this.groups.length > 1 || frames > this.groups[0].engine.maxFramesPerCall;
  }

  willWrite(frames: number): boolean {
    for (let index = 0; index < this.groups.length; index++)
      if (this.groups[index].engine.willWrite(frames)) return true;
    return false;
  }

  add(group: BandGroup, sinks: BandSink[]): void {
    group.sinks = sinks;
    this.groups.push(group);
  }

  retune(band: number, coefficients: readonly BandCoefficients[]): void {
    for (const chunk of coefficients) this.groupOf(band).engine.load(chunk);
  }

  /**
   * Moves a band from its old group to `group`. The new group's output begins at the input frame where the old group's
   * output ends.
   *
   * `connect(first, sink)` must return the new group's sinks. `first` is the frame where the new output begins, and
   * `sink` is the band's first sink in the old group. If `connect` reuses `sink`, the old group stops writing to it.
   * The new group then processes the recorded input from `first` to the present, `run` frames at a time.
   */
  *replace(group: BandGroup, run: number, connect: (first: number, sink: BandSink) => BandSink[]): Steps<void> {
    const { history } = this;
    const [band] = group.bands;
    const old = this.groupOf(band);
    const first = yield* group.catchUp(history, run, () => old.reached(history.frames));
    const stage = old.bands.indexOf(band);
    group.continuePhase(old, band, history.frames);
    this.add(group, connect(first, old.sinks[stage]));
    if (group.sinks.includes(old.sinks[stage])) old.sinks[stage] = closedSink();
    for (let at = Math.min(old.reached(history.frames), history.frames); at < history.frames; ) {
      const place = history.seek(at);
      const frames = Math.min(run, history.frames - at, history.found[0].length - place);
      if (group.fill(history.found, place, frames)) group.deliver();
      at += frames;
    }
    this.dropClosed();
  }

  remove(band: number): void {
    const { sinks, bands } = this.groupOf(band);
    for (const [stage, sink] of sinks.entries()) if (bands[stage] === band) sink.close();
    this.dropClosed();
  }

  /** Mutes the stages whose sinks are closed, and releases each engine whose sinks are all closed. */
  dropClosed(): void {
    for (const group of this.groups) group.muteClosed();
    this.groups = this.groups.filter((group) => !group.isReleased);
  }

  feed(inputs: Channels, start: number, frames: number): void {
    const { groups } = this;
    this.history.record(inputs, start, frames);
    for (let index = 0; index < groups.length; index++)
      if (groups[index].fill(inputs, start, frames)) groups[index].deliver();
  }

  /** Delivers all remaining output, and then resets the bank. Each step feeds `frames` frames of silence. */
  *drain(frames: number): Steps<void> {
    for (const group of this.groups) yield* group.drain(this.history.frames, frames);
    this.history.reset();
  }

  reset(): void {
    for (const group of this.groups) group.reset();
    this.history.reset();
  }

  release(): void {
    for (const group of this.groups.splice(0)) group.release();
  }

  /** Finds the group that runs `band`. An index can be reused after a removal, so the newest match is the right one. */
  private groupOf(band: number): BandGroup {
    return this.groups.findLast(({ bands }) => bands.includes(band)) as BandGroup;
  }
}
