import { bridgeTiming } from '../planner/bridge-delay.js';
import type { Constraints } from '../planner/options.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { prepareResampler } from '../prepare/resampler.js';
import { runStepsInTasks } from '../shared/tasks.js';
import type { RpcClient } from './rpc/client.js';
import type { CaptureCommands, MonitorSettings } from './rpc/commands/capture.js';
import { sendEngine } from './rpc/transfer.js';

/**
 * Makes the processor build the two resamplers for a capture's `monitor` output: one to the rate of the chunks, and one
 * back to the context's rate. Returns the monitor's settings for the `start` command, and its latency in seconds.
 */
export async function sendMonitor(
  client: RpcClient<CaptureCommands>,
  specification: ResamplerSpecification,
  constraints: Constraints,
): Promise<MonitorSettings & { latency: number }> {
  // Both resamplers use direct convolution, because waiting for an FFT block to fill would add delay. The caller's
  // `latencyBudget`, `blockSize` and `partitions` are cleared here, because they apply only to the chunks.
  const unforced = { latencyBudget: undefined, blockSize: undefined, partitions: undefined };
  const send = (inputRate: number, outputRate: number) =>
    sendEngine(client, { ...constraints, ...unforced, methods: ['direct'] }, (chosen) =>
      runStepsInTasks(prepareResampler({ ...specification, inputRate, outputRate }, chosen)),
    );
  const inward = await send(specification.inputRate, specification.outputRate);
  const outward = await send(specification.outputRate, specification.inputRate);
  return {
    inwardId: inward.id,
    outwardId: outward.id,
    ...bridgeTiming(specification, inward.definition.plan, outward.definition.plan, 1),
  };
}
