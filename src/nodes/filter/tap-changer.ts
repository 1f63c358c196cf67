import type { EngineDefinition } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import type { Constraints } from '../../planner/options.js';
import { checkTapRouting, type FilterSettings, planRows, prepareRows } from '../../prepare/filter.js';
import { checkFade, RunningPlan, type SetTapsOptions } from '../../prepare/tap-change.js';
import type { CheckedTaps } from '../../prepare/taps.js';
import { nextTask, runStepsInTasks } from '../../shared/tasks.js';
import type { Pending, RpcClient } from '../rpc/client.js';
import type { FilterCommands } from '../rpc/commands/filter.js';
import { isOffline } from '../rpc/context.js';
import { sendEngine } from '../rpc/transfer.js';

/** Before preparing more than this many new taps, counted over all channels, `deliver` lets the event loop run. */
const FEW_TAPS = 2 ** 15;
/**
 * The target duration of catching up, in seconds. To catch up, a new engine processes the recorded past input before
 * its output is used. Catching up takes longer than this where `CATCH_UP_LOAD` limits its speed.
 */
const CATCH_UP = 0.03;
/**
 * The largest fraction of the audio thread's time that catching up may take, as estimated from the plan's cost. The
 * value is low, to leave room on a slow phone.
 */
const CATCH_UP_LOAD = 0.08;

/** One requested change of taps. */
interface Request {
  /** The serial number of the change: 1 for the first call of `change`, 2 for the second, and so on. */
  readonly serial: number;
  readonly settings: FilterSettings;
  readonly response: CheckedTaps;
  readonly fade: ReturnType<typeof checkFade>;
}

/**
 * Prepares new taps for a node and sends them to its processor, one set at a time. If several sets are requested while
 * one is being prepared, only the newest is prepared next. The older ones are kept as fallbacks in case the newest
 * fails.
 */
export class TapChanger {
  /** Called when the processor's input has been mono for as long as the filter's tail lasts. */
  onMono: () => void = () => {};
  /** The pending promises that `change` returned, by serial number. */
  private readonly waiting = new Map<number, Pending<void>>();
  /** Requests whose preparation has not started, oldest first. */
  private wanted: Request[] = [];
  private running: RunningPlan;
  /** The delays of the node's initial plan. They stay the same when the taps change. */
  private readonly delays: Pick<Plan, 'latency' | 'blockDelay'>;
  private busy = false;
  private calls = 0;
  /** The serial number of the latest request that discards past input. */
  private lastReset = 0;
  /** The serial number of the latest taps that the processor has received. */
  private delivered = 0;
  /** The serial number of the latest taps whose crossfade has finished. */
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
      // Free a copy of the taps. The `plan` getter keeps that copy until its first read, when it computes the plan.
      void this.plan;
      this.settle(0, Infinity, error);
    });
  }

  get plan(): Plan {
    return this.running.plan;
  }

  /**
   * Requests a change of taps. If `resets` is true, past input is discarded and the new taps start without a crossfade.
   */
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
    // The caller has just validated and copied these taps, which is slow if there are many. Let the page handle its
    // events before doing more work.
    if (response.rows.length * response.rows[0].length > FEW_TAPS) await nextTask();
    const rows = await runStepsInTasks(prepareRows(settings, response, constraints));
    const resets = this.lastReset > this.delivered && this.lastReset <= serial;
    const change = { ...fade, tapCount: rows.rows[0].length, pace: 0, serial, resets };
    // Pass `holdsOutput: false`. Only a stream must avoid a swap while it has buffered output. In a node, buffered
    // output is a normal part of the fixed latency.
    if (running.canSwapInPlace(rows, false)) {
      // The coefficients are copied, not transferred. With frequent changes, transferred buffers cause more audio
      // dropouts in Chromium.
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

  /**
   * Returns the speed at which a new engine catches up on the recorded past input. For example, 4 means four recorded
   * frames for each frame of live input.
   */
  private paceFor(plan: Plan, tapCount: number): number {
    if (isOffline(this.client.context)) return Infinity;
    const { sampleRate } = this.client.context;
    // Catching up needs only the forward FFTs, which are about a third of a long filter's work.
    const affordable = (3 * CATCH_UP_LOAD * 1e9) / (plan.cost * sampleRate);
    return Math.ceil(Math.max(4, Math.min(affordable, 4 + tapCount / (CATCH_UP * sampleRate))));
  }

  /**
   * Resolves the promises of finished changes. A crossfade can end before the processor has confirmed the delivery of
   * its taps. A promise resolves only after both the crossfade and the confirmation, so that `plan` already describes
   * the new taps.
   */
  private resolveFinished(): void {
    this.settle(
      0,
      this.client.context.state === 'running' ? Math.min(this.crossfaded, this.delivered) : this.delivered,
    );
  }

  /** Resolves the promises with `after < serial <= last`, or rejects them if `error` is given. */
  private settle(after: number, last: number, error?: unknown): void {
    for (const [serial, { resolve, reject }] of this.waiting) {
      if (serial <= after || serial > last) continue;
      this.waiting.delete(serial);
      if (error) reject(error);
      else resolve();
    }
  }
}
