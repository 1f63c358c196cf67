import type { EngineDefinition } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import type { Constraints } from '../../planner/options.js';
import { checkTapRouting, type FilterSettings, planRows, prepareRows } from '../../prepare/filter.js';
import { checkFade, RunningPlan, type SetTapsOptions } from '../../prepare/tap-change.js';
import type { CheckedTaps } from '../../prepare/taps.js';
import { nextTask, runStepsInTasks } from '../../shared/tasks.js';
import type { Pending, RpcClient } from '../rpc/client.js';
import { isOffline } from '../rpc/context.js';
import type { FilterCommands } from '../rpc/protocol.js';
import { sendEngine } from '../rpc/transfer.js';

/** Taps in all rows that are too few to be worth a pause. */
const FEW_TAPS = 2 ** 15;
/** New taps catch up on past input within this many seconds, if the audio thread can spare the time. */
const CATCH_UP = 0.03;
/** The share of the audio thread that catching up may take, by the cost model. It allows for a slow phone. */
const CATCH_UP_LOAD = 0.08;

interface Request {
  readonly serial: number;
  readonly settings: FilterSettings;
  readonly response: CheckedTaps;
  readonly fade: ReturnType<typeof checkFade>;
}

/** Prepares a node's new taps one set at a time. Of those that come meanwhile, only the last that works is used. */
export class TapChanger {
  /** Called when the processor's input has been mono for a whole tail. */
  onMono: () => void = () => {};
  private readonly waiting = new Map<number, Pending<void>>();
  private wanted: Request[] = [];
  private running: RunningPlan;
  /** Those of the first plan, which never change. */
  private readonly delays: Pick<Plan, 'latency' | 'blockDelay'>;
  private busy = false;
  private calls = 0;
  /** The serial of the latest taps that are to start afresh. */
  private lastReset = 0;
  /** The serials of the latest taps that the processor has, and of the latest that it has crossfaded in. */
  private delivered = 0;
  private crossfaded = 0;

  constructor(
    readonly client: RpcClient<FilterCommands>,
    private readonly constraints: Constraints,
    { plan, routing }: EngineDefinition,
  ) {
    this.running = new RunningPlan(plan, routing);
    this.delays = { latency: plan.latency, blockDelay: plan.blockDelay };
    client.onMessage = (message) => {
      if (message.type === 'crossfade-done') this.crossfaded = message.serial;
      if (message.type === 'mono') this.onMono();
      this.resolveFinished();
    };
    client.onStateChange = () => this.resolveFinished();
    client.onClose((error) => {
      this.wanted = [];
      this.settle(0, Infinity, error);
    });
  }

  get plan(): Plan {
    return this.running.plan;
  }

  /** With `resets`, past input is forgotten, and the new taps are not faded in. */
  change(settings: FilterSettings, response: CheckedTaps, options: SetTapsOptions, resets = false): Promise<void> {
    return this.client.wait((pending) => {
      this.client.check();
      const fade = checkFade(options, settings.sampleRate);
      checkTapRouting(settings, response);
      this.wanted.push({ serial: ++this.calls, settings, response, fade });
      if (resets) this.lastReset = this.calls;
      this.waiting.set(this.calls, pending);
      if (!this.busy) void this.deliverAll();
    }, true);
  }

  private async deliverAll(): Promise<void> {
    this.busy = true;
    for (let request = this.wanted.pop(); request; request = this.wanted.pop()) {
      const { serial } = request;
      await this.deliver(request).catch((error: unknown) => this.settle(serial - 1, serial, error));
      this.wanted = this.wanted.filter((other) => other.serial > this.delivered);
    }
    this.busy = false;
  }

  private async deliver({ serial, settings, response, fade }: Request): Promise<void> {
    const { client, constraints, delays, running } = this;
    // Checking and copying many taps has had its share of this task.
    if (response.rows.length * response.rows[0].length > FEW_TAPS) await nextTask();
    const rows = await runStepsInTasks(prepareRows(settings, response, constraints));
    const resets = this.lastReset > this.delivered && this.lastReset <= serial;
    const change = { ...fade, tapCount: rows.rows[0].length, pace: 0, serial, resets };
    // A node's output is late by its latency in any case, and that covers the frames that its filter holds.
    if (running.canSwapInPlace(rows, false)) {
      // Copied: under many changes, transferred buffers cause more underruns in Chromium.
      await client.request('swapInPlace', [running.transformJoined(rows), change]);
      running.adopt(rows);
    } else {
      const { id, definition } = await sendEngine(client, { ...constraints, latencyBudget: delays.latency }, (chosen) =>
        runStepsInTasks(planRows(settings, rows, chosen)),
      );
      const { plan, routing } = definition;
      await client.request('switchTo', [id, { ...change, pace: this.paceFor(plan, change.tapCount) }]);
      this.running = new RunningPlan({ ...plan, ...delays }, routing);
    }
    this.delivered = serial;
    this.resolveFinished();
  }

  private paceFor(plan: Plan, tapCount: number): number {
    if (isOffline(this.client.context)) return Infinity;
    const { sampleRate } = this.client.context;
    // Catching up takes only the forward FFTs, a third of a long filter's work.
    const affordable = (3 * CATCH_UP_LOAD * 1e9) / (plan.cost * sampleRate);
    return Math.ceil(Math.max(4, Math.min(affordable, 4 + tapCount / (CATCH_UP * sampleRate))));
  }

  /** A crossfade can end before the delivery of its taps is confirmed; the call waits for both, so that `plan` is theirs. */
  private resolveFinished(): void {
    this.settle(
      0,
      this.client.context.state === 'running' ? Math.min(this.crossfaded, this.delivered) : this.delivered,
    );
  }

  /** Settles the calls after serial `after`, up to `last`. */
  private settle(after: number, last: number, error?: unknown): void {
    for (const [serial, { resolve, reject }] of this.waiting) {
      if (serial <= after || serial > last) continue;
      this.waiting.delete(serial);
      if (error) reject(error);
      else resolve();
    }
  }
}
