import type { Plan, PlanStage } from '../model/plan.js';
import { refuse } from '../shared/checks.js';

function describeStage(stage: PlanStage): string {
  const { method, up, down, tapCount, firstTap, blockSize, fftSize, partitions, inverseFfts, keptBins, phases } = stage;
  const parts = [
    up === down ? method : `${method} ${up}/${down}`,
    `${tapCount} ${tapCount === 1 ? 'tap' : 'taps'}${firstTap ? ` from ${firstTap}` : ''}`,
  ];
  if (phases) parts.push(`${phases} interpolated phases`);
  if (fftSize) parts.push(`block ${blockSize}`, `FFT ${fftSize}`);
  if (partitions > 1) parts.push(`${partitions} partitions${inverseFfts === 'each' ? ' with an inverse each' : ''}`);
  if (keptBins) parts.push(`${keptBins} bins kept`);
  return parts.join(', ');
}

/**
 * Describes a plan for people to read. The wording may change, so programs should read the plan's fields.
 *
 * @param plan The plan of a node or stream, or the result of a function such as `planResampler`.
 * @returns A few lines of text that give the latency, the cost, the error bound and the stages.
 * @throws A `BinfoldError` with the code `invalid-option` if `plan` is not a plan.
 * @example
 * ```ts
 * console.log(describePlan(planResampler({ inputRate: 48000, outputRate: 16000 })));
 * ```
 */
export function describePlan(plan: Plan): string {
  if (!Array.isArray(plan?.stages)) refuse('plan', plan, 'the plan of a node or a stream, such as node.plan');
  const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(2)} ms`;
  const counts = new Map<string, number>();
  for (const line of plan.stages.map(describeStage)) counts.set(line, (counts.get(line) ?? 0) + 1);
  return [
    `Latency  ${milliseconds(plan.latency)}: ${milliseconds(plan.filterDelay)} in the filter, ${milliseconds(plan.blockDelay)} for blocks`,
    `Cost     ${plan.multipliesPerFrame.toFixed(1)} multiplies per frame, on ${plan.backend} in ${plan.precision} precision`,
    `Error    at most ${plan.errorDb.toFixed(0)} dB`,
    ...[...counts].map(([line, count]) => `Stage    ${line}${count > 1 ? ` (${count} bands)` : ''}`),
  ].join('\n');
}
