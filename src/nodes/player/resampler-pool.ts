import type { EngineDefinition } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import { type Constraints, fallBack } from '../../planner/options.js';
import type { ResamplerSpecification } from '../../planner/resampler-routes.js';
import { prepareNodeResampler } from '../../prepare/resampler.js';
import type { ReplyResamplerSettings } from '../../runtime/player/reply-resampler.js';
import { checkRate, checkRatio } from '../../shared/checks.js';
import { runSteps, type Steps } from '../../shared/steps.js';
import type { RpcClient } from '../rpc/client.js';
import { quantumOf } from '../rpc/context.js';
import type { PlayerCommands } from '../rpc/protocol.js';
import { postEngine, sendEngine } from '../rpc/transfer.js';

/** Resamplers that are kept beyond those in use. */
const MAX_RESAMPLERS = 8;

/** The resamplers that a player's processor has, by input rate. They are designed here, on the main thread. */
export class ResamplerPool {
  /** That of the latest reply. */
  plan!: Plan;
  /** Settles once the processor has every resampler. */
  ready: Promise<unknown> | undefined;
  isInUse: (rate: number) => boolean = () => false;
  /** Called if the processor could not build the resampler for a rate, on either back end. */
  onFailure: (rate: number, error: unknown) => void = () => {};
  private rate = 0;
  /** The last used comes last. */
  private readonly plans = new Map<number, Plan>();

  constructor(
    private readonly client: RpcClient<PlayerCommands>,
    private readonly specification: ResamplerSpecification,
    private readonly constraints: Constraints,
  ) {}

  /** Notes a plan, and returns what the processor must know of its engine. */
  add(inputRate: number, plan: Plan): ReplyResamplerSettings {
    const { outputRate, phase } = this.specification;
    // A minimum-phase filter's delay stays in its output.
    const ringOut = phase === 'minimum' ? Math.ceil(2 * plan.filterDelay * outputRate) : 0;
    this.plans.set(inputRate, plan);
    this.plan = plan;
    this.rate = inputRate;
    return { inputRate, inputQuantum: inputQuantum(this.client.context, inputRate), ringOut };
  }

  /** Sees that the processor has a resampler for the rate by the next call. If that is refused, nothing has changed. */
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

/** A player feeds its engines itself, in calls of about a quantum's duration. */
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
  return prepareNodeResampler(specification, { ...constraints, quantum: inputQuantum(context, inputRate) });
}
