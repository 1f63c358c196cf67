import type { Blueprint } from '../../model/coefficient-chunk.js';
import type { Plan } from '../../model/plan.js';
import type { Constraints } from '../../planner/options.js';
import type { ResamplerProblem } from '../../planner/resampler-routes.js';
import { prepareResampler } from '../../prepare/resampler.js';
import type { VoiceSettings } from '../../runtime/player/reply-resampler.js';
import { checkRate, checkRatio } from '../../shared/checks.js';
import type { Link } from '../rpc/client.js';
import { quantumOf } from '../rpc/context.js';
import { buffersOf } from '../rpc/transfer.js';

/** Resamplers that are kept beyond those in use. */
const MOST_VOICES = 8;

/** The resamplers that a player's processor has, by input rate. They are designed here, on the main thread. */
export class Voices {
  /** Those of the latest reply. */
  plan!: Plan;
  rate = 0;
  /** The last used comes last. */
  private readonly plans = new Map<number, Plan>();

  constructor(
    private readonly link: Link<'player'>,
    private readonly problem: ResamplerProblem,
    private readonly constraints: Constraints,
  ) {}

  /** Notes the engine last sent, and returns what the processor must know of it. */
  add(inputRate: number, plan: Plan): VoiceSettings {
    const { outputRate, phase } = this.problem;
    // A minimum-phase filter's delay stays in its output.
    const ringOut = phase === 'minimum' ? Math.ceil(2 * plan.filterDelay * outputRate) : 0;
    this.plans.set(inputRate, plan);
    this.plan = plan;
    this.rate = inputRate;
    return { inputRate, inputQuantum: inputQuantum(this.link.context, inputRate), ringOut };
  }

  /** Sees that the processor has a voice for the rate by the next call. If that is refused, nothing has changed. */
  use(inputRate: number, isInUse: (rate: number) => boolean): void {
    const { link, plans } = this;
    if (inputRate === this.rate) return;
    if (!plans.has(inputRate)) {
      const { plan, routing, pieces } = prepareVoice(link.context, { ...this.problem, inputRate }, this.constraints);
      const all = [...pieces];
      link.tell('build', [plan, routing]);
      link.tell('load', [all], buffersOf(all));
      link.tell('addVoice', [this.add(inputRate, plan)]);
    }
    this.plan = plans.get(inputRate) as Plan;
    this.rate = inputRate;
    plans.delete(inputRate);
    for (const rate of plans.keys()) {
      if (plans.size < MOST_VOICES || isInUse(rate)) continue;
      link.tell('dropVoice', [rate]);
      plans.delete(rate);
    }
    plans.set(inputRate, this.plan);
  }
}

/** A player feeds its engines itself, in calls of about a quantum's duration. */
function inputQuantum(context: BaseAudioContext, inputRate: number): number {
  return 2 ** Math.max(0, Math.round(Math.log2(((quantumOf(context) || 128) * inputRate) / context.sampleRate)));
}

export function prepareVoice(
  context: BaseAudioContext,
  problem: ResamplerProblem,
  constraints: Constraints,
): Blueprint {
  const { inputRate, outputRate } = problem;
  checkRatio(`${checkRate('sampleRate', inputRate)} Hz to ${outputRate} Hz`, outputRate / inputRate);
  return prepareResampler(problem, { ...constraints, quantum: inputQuantum(context, inputRate) });
}
