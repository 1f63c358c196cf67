import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { BandGroup } from '../src/runtime/band-group.js';
import type { BandQueues } from '../src/runtime/band-queues.js';
import type { Chunker } from '../src/runtime/chunks/chunker.js';
import { drain } from '../src/runtime/drain.js';
import type { InputHistory } from '../src/runtime/input-history.js';
import type { Steps } from '../src/shared/steps.js';
import type { BandAudio } from './band-audio.js';
import type { Take } from './chunk-processor.js';

/** A group's stages write to the chunkers' queues, and then to those of the audio. */
export interface Member {
  readonly group: BandGroup;
  readonly queues: BandQueues;
  readonly chunkers: readonly Chunker[];
  readonly audio: readonly BandAudio[];
}

/** A bank's groups of bands, as they run in a processor. */
export class BankTake implements Take {
  /** Those of the bands that have not been removed. */
  readonly chunkers: Chunker[] = [];
  /** All that still sound. They outlast the engines, for the last quantum of a render. */
  readonly audio: BandAudio[] = [];
  private members: Member[] = [];

  constructor(
    readonly history: InputHistory,
    private readonly run: number,
  ) {}

  add(member: Member): void {
    this.members.push(member);
    this.chunkers.push(...member.chunkers);
    this.audio.push(...member.audio);
  }

  /** An index that was freed belongs to the newest group that has it. */
  find(band: number): Member | undefined {
    return this.members.findLast(({ group }) => group.bands.includes(band));
  }

  /** Its last chunk is posted now, and its audio goes once it has faded. */
  remove(band: number): void {
    const member = this.find(band);
    if (!member) return;
    const stage = member.group.bands.indexOf(band);
    member.group.engine.mixers[stage].isMuted = true;
    member.chunkers[stage].flush(false);
    this.chunkers.splice(this.chunkers.indexOf(member.chunkers[stage]), 1);
    member.audio.find(({ output }) => output === band)?.fadeOut();
    this.sweep();
  }

  /** Stops audio that has faded out, and frees the engines that have nothing left to do. */
  sweep(): void {
    for (const { group, chunkers, audio } of this.members) {
      for (const [index, each] of audio.entries())
        group.engine.mixers[chunkers.length + index].isMuted ||= each.hasFadedOut;
      if (group.isEmpty) group.engine.release();
    }
    this.members = this.members.filter(({ group }) => !group.isEmpty);
    this.audio.splice(0, Infinity, ...this.audio.filter((each) => !each.hasFadedOut));
  }

  feed(inputs: Channels, start: number, frames: number): void {
    this.history.record(inputs, start, frames);
    for (let index = 0; index < this.members.length; index++) {
      if (this.members[index].queues.fill(inputs, start, frames)) deliver(this.members[index]);
    }
  }

  /** The audio gets only what the block held, and so keeps its delay. */
  *drain(): Steps<void> {
    const received = this.history.frames;
    for (const member of this.members) {
      const { group, queues, chunkers, audio } = member;
      const held = audio.map((_, index) => group.held(chunkers.length + index, received));
      for (const [index, each] of audio.entries()) each.hasten(Math.max(0, -held[index]));
      const owed = [
        ...chunkers.map((_, stage) => group.rest(stage, received)),
        ...held.map((frames) => Math.max(0, frames)),
      ];
      // Audio that fades out meanwhile gives no more, and its engine may go.
      const feedSilence = (): void => {
        for (const [stage, { isMuted }] of group.engine.mixers.entries()) if (isMuted) owed[stage] = 0;
        if (!group.isEmpty) queues.fill(NO_CHANNELS, 0, this.run);
      };
      for (const _ of drain(queues.queues, owed, feedSilence)) {
        deliver(member);
        yield;
      }
      if (!group.isEmpty) group.reset();
    }
    this.history.reset();
  }

  release(): void {
    for (const { group } of this.members.splice(0)) group.engine.release();
  }
}

function deliver({ chunkers, audio }: Member): void {
  for (let index = 0; index < chunkers.length; index++) chunkers[index].postWhole();
  for (let index = 0; index < audio.length; index++) audio[index].dropLate();
}
