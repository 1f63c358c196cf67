import { bridgeTiming } from '../planner/bridge-delay.js';
import type { Constraints } from '../planner/options.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { prepareNodeResampler } from '../prepare/resampler.js';
import { runStepsInTasks } from '../shared/tasks.js';
import type { RpcClient } from './rpc/client.js';
import type { CaptureCommands, MonitorSettings } from './rpc/commands/capture.js';
import { sendEngine } from './rpc/transfer.js';

/**
 * Makes the processor build the two resamplers of a capture's monitor. Returns the settings that start the monitor, and
 * its latency in seconds.
 */
export async function sendMonitor(
  client: RpcClient<CaptureCommands>,
  specification: ResamplerSpecification,
  constraints: Constraints,
): Promise<MonitorSettings & { latency: number }> {
  // Waiting for an FFT block to fill would add delay. The options that limit or force a plan concern only the chunks.
  const unforced = { latencyBudget: undefined, blockSize: undefined, partitions: undefined };
  const send = (inputRate: number, outputRate: number) =>
    sendEngine(client, { ...constraints, ...unforced, methods: ['direct'] }, (chosen) =>
      runStepsInTasks(prepareNodeResampler({ ...specification, inputRate, outputRate }, chosen)),
    );
  const inward = await send(specification.inputRate, specification.outputRate);
  const outward = await send(specification.outputRate, specification.inputRate);
  return {
    inwardId: inward.id,
    outwardId: outward.id,
    ...bridgeTiming(specification, inward.definition.plan, outward.definition.plan, 1),
  };
}
