import { filter as scripts } from 'virtual:worklet';
import { DEFAULT_BLOCK_DELAY } from '../../planner/choose.js';
import { type FilterSettings, prepareFilter } from '../../prepare/filter.js';
import type { CheckedTaps } from '../../prepare/taps.js';
import { runStepsInTasks } from '../../shared/tasks.js';
import { createNode, type NodeOptions } from '../create-node.js';
import type { RpcClient } from '../rpc/client.js';
import type { FilterCommands } from '../rpc/commands/filter.js';
import { quantumOf } from '../rpc/context.js';
import type { Host } from '../rpc/host.js';
import { TapChanger } from './tap-changer.js';

/** The parts in which the filter node and the convolver node differ. Both run the same processor. */
export interface FilterNodeDefinition<Result> {
  readonly nodeOptions: AudioWorkletNodeOptions;
  /** The initial value of the `mix` parameter, or undefined for a node without that parameter. */
  readonly mix: number | undefined;
  /** Returns the properties and methods to add to the node. */
  members(changer: TapChanger): Partial<Result>;
}

/** Plans a filter, creates the `AudioWorkletNode` that runs it, and starts its processor. */
export function createFilterEngineNode<Result>(
  host: Host,
  options: NodeOptions,
  settings: FilterSettings,
  response: CheckedTaps,
  { nodeOptions, mix, members }: FilterNodeDefinition<Result>,
): Promise<Result> {
  // The default latency budget is normally 0. If the context's render quantum size is not known yet, allow a short
  // delay instead. FFT blocks cannot be aligned with an unknown quantum, so a budget of 0 would force slow time-domain
  // filtering.
  const usesDefaults = [options.latencyBudget, options.blockSize, options.method].every((given) => given === undefined);
  const latencyBudget = usesDefaults && quantumOf(host.context) === 0 ? DEFAULT_BLOCK_DELAY : options.latencyBudget;
  return createNode(
    host,
    { ...options, latencyBudget },
    {
      name: mix === undefined ? 'filter' : 'mixing-filter',
      scripts,
      nodeOptions: mix === undefined ? nodeOptions : { ...nodeOptions, parameterData: { mix } },
      events: [],
      prepare: (constraints) => runStepsInTasks(prepareFilter(settings, response, constraints)),
      async start(client: RpcClient<FilterCommands>, id, prepared, constraints) {
        const { plan } = prepared;
        await client.request('start', [id, constraints.quantum, Math.round(plan.blockDelay * settings.sampleRate)]);
        return members(new TapChanger(client, { ...constraints, backend: plan.backend }, prepared));
      },
    },
  );
}
