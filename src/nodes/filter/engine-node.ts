import { filter as scripts } from 'virtual:worklet';
import { DEFAULT_BLOCK_DELAY } from '../../planner/choose.js';
import { type FilterSettings, prepareFilter } from '../../prepare/filter.js';
import type { CheckedTaps } from '../../prepare/taps.js';
import { runStepsInTasks } from '../../shared/tasks.js';
import { createNode, type NodeOptions } from '../create-node.js';
import type { RpcClient } from '../rpc/client.js';
import { quantumOf } from '../rpc/context.js';
import type { Host } from '../rpc/host.js';
import type { FilterCommands } from '../rpc/protocol.js';
import { TapChanger } from './tap-changer.js';

/** What sets one node on the filter's processor apart from another. */
export interface FilterNodeDefinition<Result> {
  readonly nodeOptions: AudioWorkletNodeOptions;
  members(changer: TapChanger): Partial<Result>;
}

export function createFilterEngineNode<Result>(
  host: Host,
  options: NodeOptions,
  settings: FilterSettings,
  response: CheckedTaps,
  { nodeOptions, members }: FilterNodeDefinition<Result>,
): Promise<Result> {
  // With no quantum to keep step with, only the time domain would add no delay.
  const hasDefault = [options.latencyBudget, options.blockSize, options.method].every((given) => given === undefined);
  const latencyBudget = hasDefault && quantumOf(host.context) === 0 ? DEFAULT_BLOCK_DELAY : options.latencyBudget;
  return createNode(
    host,
    { ...options, latencyBudget },
    {
      name: 'filter',
      scripts,
      nodeOptions,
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
