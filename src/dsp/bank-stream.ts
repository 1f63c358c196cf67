import type { BandOutputs } from '../engine/bank/mixer.js';
import { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { maxOutput } from '../model/sizes.js';
import { type AudioInput, AudioReader, refuseAudio, trim } from '../pcm/audio.js';
import { type Constraints, withFallback } from '../planner/options.js';
import type { PreparedBank } from '../prepare/bank.js';
import type { BankLayout } from '../prepare/bank-layout.js';
import type { Band, BankSettings } from '../prepare/bank-options.js';
import { load } from '../prepare/engine.js';
import { BandGroup, createBankHistory } from '../runtime/band-group.js';
import { BandQueues } from '../runtime/band-queues.js';
import { DRAIN_FRAMES, drain } from '../runtime/drain.js';
import { FrameQueue } from '../runtime/frame-queue.js';
import type { InputHistory } from '../runtime/input-history.js';
import { times } from '../shared/arithmetic.js';
import { checkCount, show } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { type Disposable, DisposableResource } from './disposable.js';

/** A band's in-phase and quadrature samples. */
export type BandSamples = [Float32Array<ArrayBuffer>, Float32Array<ArrayBuffer>];

/**
 * A running filter bank. A band's output is
 * `y[m] = Σ h[j] · x[mD − j] · exp(−2πi · frequency · (mD − j) / sampleRate)`.
 */
export interface FilterBankStream extends Disposable {
  readonly plan: Plan;
  /** Takes any number of frames, and returns each band's that are ready, in new arrays. */
  process(input: AudioInput): BandSamples[];
  /** As `process`, but allocates nothing. Returns each band's frames written, in an array that the next call reuses. */
  processInto(input: AudioInput, output: readonly (readonly Float32Array[])[]): Readonly<Int32Array>;
  /** The most frames that a call of this length can write to `band`, or to any band. */
  maxOutputFrames(inputFrames: number, band?: number): number;
  /** Moves a band, from the next frame that it puts out, with continuous phase. */
  retune(band: number, frequency: number): void;
  /** Starts a band at the lowest free index, and returns that. Its frames are those of the sum from the present input frame on. */
  addBand(band: Band): number;
  /** The band's answers are empty from now on. Other bands keep their indices. */
  removeBand(band: number): void;
  /** Returns the rest, and resets. */
  flush(): BandSamples[];
  /** Forgets all input so far. Bands keep their present frequencies. */
  reset(): void;
}

/** A group, and where its stages write in the present call. */
interface Member {
  readonly group: BandGroup;
  readonly target: BandOutputs & { channels: Channels[] };
}

function memberOf(group: BandGroup): Member {
  return {
    group,
    target: { channels: group.bands.map(() => NO_CHANNELS), positions: new Int32Array(group.bands.length) },
  };
}

/** A closure made in the stream's own code could keep the stream from being collected. */
function memoryOf(members: readonly Member[]): { release(): void } {
  return {
    release() {
      for (const { group } of members) group.engine.release();
    },
  };
}

export class BankStream extends DisposableResource implements FilterBankStream {
  private readonly history: InputHistory;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader[] = [];
  private written = new Int32Array(0);

  constructor(
    private readonly layout: BankLayout,
    engine: BankEngine,
    { inputs, sampleRate }: BankSettings,
    private readonly constraints: Constraints,
    private readonly members: Member[] = [],
  ) {
    super(memoryOf(members));
    this.history = createBankHistory(engine, inputs, layout.budget * sampleRate);
    this.inputs = new AudioReader('input', inputs, true, sampleRate);
    members.push(
      memberOf(
        new BandGroup(
          engine,
          times(layout.bandCount, (band) => band),
        ),
      ),
    );
    this.makeRoom();
  }

  get plan(): Plan {
    return this.layout.plan;
  }

  process(input: AudioInput): BandSamples[] {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    const all = this.members.map(({ group }) =>
      createQueues(group, (stage) => maxOutput(group.engine.stages[stage], frames)),
    );
    this.history.record(inputs, 0, frames);
    for (const queues of all) queues.fill(inputs, 0, frames);
    return this.collect(all);
  }

  processInto(input: AudioInput, output: readonly Channels[]): Int32Array {
    this.checkOpen();
    const { members, written } = this;
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    if (!Array.isArray(output) || output.length !== written.length)
      refuseAudio(
        'output',
        `is ${show(output)}, but it must be an array with one [I, Q] for each of the ${written.length} bands`,
      );
    let mayWrite = false;
    // Then the input is read again after some of the output has been written.
    let isLong = members.length > 1;
    for (let index = 0; index < members.length; index++) {
      const { engine } = members[index].group;
      isLong ||= frames > engine.maxFramesPerCall;
      if (!engine.willWrite(frames)) continue;
      this.aim(members[index], output, frames);
      mayWrite = true;
    }
    const source = mayWrite && isLong ? this.inputs.apartFromAll(output) : inputs;
    this.history.record(source, 0, frames);
    written.fill(0);
    for (let index = 0; index < members.length; index++) {
      const { group, target } = members[index];
      if (mayWrite) target.positions.fill(0);
      group.engine.process(source, 0, frames, target);
      for (let stage = 0; mayWrite && stage < group.bands.length; stage++)
        written[group.bands[stage]] += target.positions[stage];
    }
    return written;
  }

  maxOutputFrames(inputFrames: number, band?: number): number {
    const { stages } = this.plan;
    checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0);
    const chosen = band === undefined ? stages : [stages[checkCount('band', band, stages.length - 1, 0)]];
    return Math.max(...chosen.map((stage) => maxOutput(stage, inputFrames)));
  }

  retune(band: number, frequency: number): void {
    this.checkOpen();
    for (const chunk of this.layout.retune(band, frequency)) this.groupOf(band).engine.load(chunk);
  }

  addBand(band: Band): number {
    this.checkOpen();
    return withFallback(this.constraints, (constraints) => {
      const { index, prepared } = this.layout.prepare(band, constraints);
      const group = new BandGroup(loadBank(prepared), [index]);
      runSteps(group.catchUp(this.history, constraints.quantum));
      this.members.push(memberOf(group));
      this.layout.add(index, prepared);
      this.makeRoom();
      return index;
    });
  }

  removeBand(band: number): void {
    this.checkOpen();
    this.layout.remove(band);
    const group = this.groupOf(band);
    group.engine.mixers[group.bands.indexOf(band)].isMuted = true;
    if (!group.isEmpty) return;
    group.engine.release();
    this.members.splice(
      this.members.findIndex((member) => member.group === group),
      1,
    );
  }

  flush(): BandSamples[] {
    this.checkOpen();
    const all = this.members.map(({ group }) => {
      const rests = group.bands.map((_, stage) => group.rest(stage, this.history.frames));
      const queues = createQueues(group, (stage) => rests[stage] + maxOutput(group.engine.stages[stage], DRAIN_FRAMES));
      runSteps(drain(queues.queues, rests, () => queues.fill(NO_CHANNELS, 0, DRAIN_FRAMES)));
      return queues;
    });
    this.reset();
    return this.collect(all);
  }

  reset(): void {
    this.checkOpen();
    for (const { group } of this.members) group.reset();
    this.history.reset();
  }

  /** An index that was freed belongs to the newest group that has it. */
  private groupOf(band: number): BandGroup {
    return (this.members.findLast(({ group }) => group.bands.includes(band)) as Member).group;
  }

  private makeRoom(): void {
    const { outputs } = this;
    while (outputs.length < this.layout.bandCount) outputs.push(new AudioReader(`output[${outputs.length}]`, 2, false));
    this.written = new Int32Array(outputs.length);
  }

  /** Checks the outputs of a group's bands, and has it write there. */
  private aim({ group, target }: Member, output: readonly Channels[], frames: number): void {
    const { engine, bands } = group;
    for (let stage = 0; stage < bands.length; stage++) {
      if (!engine.mixers[stage].isMuted)
        target.channels[stage] = this.outputs[bands[stage]].readOutput(
          output[bands[stage]],
          maxOutput(engine.stages[stage], frames),
        );
    }
  }

  private collect(all: readonly BandQueues[]): BandSamples[] {
    const answers: BandSamples[] = [];
    for (const [index, { group }] of this.members.entries()) {
      for (const [stage, { channels, length }] of all[index].queues.entries())
        answers[group.bands[stage]] = [trim(channels[0], length), trim(channels[1], length)];
    }
    return times(this.layout.bandCount, (band) => answers[band] ?? [new Float32Array(0), new Float32Array(0)]);
  }
}

function createQueues({ engine, bands }: BandGroup, capacity: (stage: number) => number): BandQueues {
  return new BandQueues(
    engine,
    bands.map((_, stage) => new FrameQueue(2, capacity(stage))),
  );
}

export function loadBank({ plan, routing, coefficients }: PreparedBank): BankEngine {
  return load(new BankEngine(plan, routing), coefficients);
}
