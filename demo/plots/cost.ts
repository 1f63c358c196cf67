import { BinfoldError, type Plan } from 'binfold';
import uPlot from 'uplot';
import { axis, colour, createPlot } from './plot.js';

const TICKS = [0, 1, 2, 5, 10, 20, 50, 100, 200];

/** What the cheapest plan costs at each latency, by the planner's own measure. */
export class CostPlot {
  private readonly plot: uPlot;
  private plans: Plan[] = [];
  private chosen: Plan | undefined;

  constructor(figure: HTMLElement) {
    this.plot = createPlot(figure, 190, {
      scales: { x: { time: false, distr: 4, range: [-0.1, 210] }, y: { range: (_, _least, most) => [0, 1.15 * most] } },
      axes: [
        axis('Latency (ms)', 24, { splits: TICKS, filter: (_, splits) => splits }),
        axis('ns per frame (est.)', 42),
      ],
      series: [
        {},
        { stroke: colour('output'), width: 2, paths: uPlot.paths.stepped?.({ align: 1 }), points: { show: false } },
        { stroke: colour('other'), paths: () => null, points: { show: true, size: 12, fill: colour('other') } },
      ],
    });
  }

  mark(chosen: Plan): void {
    this.chosen = chosen;
    this.draw();
  }

  /** Plans for each budget, with pauses for the page. */
  async survey(plan: (latencyBudget: number) => Plan, budgets: readonly number[]): Promise<void> {
    const plans: Plan[] = [];
    for (const budget of budgets) {
      try {
        plans.push(plan(budget));
      } catch (error) {
        // The curve begins where budgets can be met.
        if (!(error instanceof BinfoldError)) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve));
    }
    this.plans = plans;
    this.draw();
  }

  private draw(): void {
    const { chosen } = this;
    if (!chosen) return;
    const plans = [...this.plans, chosen].sort((a, b) => a.latency - b.latency);
    const costs = plans.map(({ cost }) => cost);
    this.plot.setData([
      [...plans.map(({ latency }) => 1000 * latency), 210],
      [...costs, costs[costs.length - 1]],
      [...plans.map((plan) => (plan === chosen ? plan.cost : null)), null],
    ]);
  }
}
