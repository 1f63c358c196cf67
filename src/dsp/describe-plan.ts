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

/** A plan in a few lines, for people. The wording may change; programs should read the plan itself. */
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
