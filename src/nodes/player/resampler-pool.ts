import type { EngineDefinition } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { ResamplerSpecification } from '../../planner/resampler-routes.js';
import { prepareResampler } from '../../prepare/resampler.js';
import type { ReplyResamplerSettings } from '../../runtime/player/reply-resampler.js';
import { checkRate, checkRatio } from '../../shared/checks.js';
import { runSteps, type Steps } from '../../shared/steps.js';
import type { RpcClient } from '../rpc/client.js';
import type { PlayerCommands } from '../rpc/commands/player.js';
import { quantumOf } from '../rpc/context.js';
import { postEngine, sendEngine } from '../rpc/transfer.js';

/**
 * When there are more resamplers than this, the least recently used are released. A resampler is never released while
 * audio at its rate is queued.
 */
const MAX_RESAMPLERS = 8;

/**
 * Tracks the resamplers of a player's processor, one for each input rate. A resampler for a new rate is designed here,
 * on the main thread, and then sent to the processor.
 */
export class ResamplerPool {
  /** The plan of the resampler that was used last. */
  plan!: Plan;
  /** Resolves once every resampler sent so far has been built by the processor, or has failed. */
  ready: Promise<unknown> | undefined;
  isInUse: (rate: number) => boolean = () => false;
  /**
   * Called if the processor could not build the resampler for a rate, even with the JavaScript backend as a fallback.
   */
  onFailure: (rate: number, error: unknown) => void = () => {};
  /** The input rate that was used last. */
  private rate = 0;
  /** Plans by input rate, ordered from least to most recently used. */
  private readonly plans = new Map<number, Plan>();

  constructor(
    private readonly client: RpcClient<PlayerCommands>,
    private readonly specification: ResamplerSpecification,
    private readonly constraints: Constraints,
  ) {}

  /** Records the plan for a rate, and returns the settings that the processor needs to run that resampler. */
  add(inputRate: number, plan: Plan): ReplyResamplerSettings {
    const { outputRate, phase } = this.specification;
    // A minimum-phase filter's delay is not compensated, so its output continues after the input has ended. `ringOut`
    // is the number of extra output frames to play.
    const ringOut = phase === 'minimum' ? Math.ceil(2 * plan.filterDelay * outputRate) : 0;
    this.plans.set(inputRate, plan);
    this.plan = plan;
    this.rate = inputRate;
    return { inputRate, inputQuantum: inputQuantum(this.client.context, inputRate), ringOut };
  }

  /**
   * Sends the processor a resampler for the rate, unless it already has one. If planning the resampler throws, the pool
   * is unchanged.
   */
  use(inputRate: number): void {
    const { client, plans, isInUse } = this;
    if (inputRate === this.rate) return;
    if (!plans.has(inputRate)) this.send(inputRate);
    this.plan = plans.get(inputRate) as Plan;
    this.rate = inputRate;
    plans.delete(inputRate);
    for (const rate of plans.keys()) {
      if (plans.size < MAX_RESAMPLERS || isInUse(rate)) continue;
      client.notify('dropResampler', [rate]);
      plans.delete(rate);
    }
    plans.set(inputRate, this.plan);
  }

  private send(inputRate: number): void {
    const { client, constraints, plans } = this;
    const prepare = (chosen: Constraints): EngineDefinition =>
      runSteps(prepareReplyResampler(client.context, { ...this.specification, inputRate }, chosen));
    const prepared = prepare(constraints);
    const settings = this.add(inputRate, prepared.plan);
    const { id, built } = runSteps(postEngine(client, prepared));
    const added = Promise.all([built, client.request('addResampler', [id, settings])])
      .catch(async (error: unknown) => {
        const { id, definition } = await sendEngine(client, fallBack(constraints, error), prepare);
        if (!plans.has(inputRate)) return client.notify('discard', [id]);
        plans.set(inputRate, definition.plan);
        if (this.rate === inputRate) this.plan = definition.plan;
        await client.request('addResampler', [id, settings]);
      })
      .catch((error: unknown) => {
        plans.delete(inputRate);
        if (this.rate === inputRate) this.rate = 0;
        if (!client.error) this.onFailure(inputRate, error);
      });
    this.ready = Promise.all([this.ready, added]).then(() => {});
  }
}

/**
 * Returns how many input frames a resampler converts in one call. This is the power of two whose duration at
 * `inputRate` is closest to the duration of one render quantum.
 */
function inputQuantum(context: BaseAudioContext, inputRate: number): number {
  return 2 ** Math.max(0, Math.round(Math.log2(((quantumOf(context) || 128) * inputRate) / context.sampleRate)));
}

export function prepareReplyResampler(
  context: BaseAudioContext,
  specification: ResamplerSpecification,
  constraints: Constraints,
): Steps<EngineDefinition> {
  const { inputRate, outputRate } = specification;
  checkRatio(`${checkRate('sampleRate', inputRate)} Hz to ${outputRate} Hz`, outputRate / inputRate);
  return prepareResampler(specification, { ...constraints, quantum: inputQuantum(context, inputRate) });
}
