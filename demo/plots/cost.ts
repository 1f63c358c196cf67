import type { Plan } from 'binfold';
import uPlot from 'uplot';
import { sleep } from '../helpers.js';
import { BUDGETS, type Planner, tryBudget } from '../settings/budget.js';
import { axis, colour, createPlot, NO_POINTS } from './plot.js';

const TICKS = [0, 1, 2, 5, 10, 20, 50, 100, 200];
/** The end of the latency axis, in milliseconds. */
const AXIS_END = 210;
/** The curve is computed once the settings have rested for this many milliseconds, so that it does not slow a drag. */
const REST = 200;

/** Plots the planner's estimate of the cheapest plan at each latency, and marks the chosen plan. */
export class CostPlot {
  private readonly plot: uPlot;
  /** Counts the calls of `show`, so that an outdated call can stop. */
  private turn = 0;

  constructor(figure: HTMLElement) {
    this.plot = createPlot(figure, 190, {
      scales: {
        x: { time: false, distr: 4, range: [-0.1, AXIS_END] },
        y: { range: (_, _least, most) => [0, 1.15 * most] },
      },
      axes: [
        axis('Latency that the node adds (ms)', 24, {
          splits: ({ width }) => (width < 420 ? [0, 2, 10, 50, 200] : TICKS),
          filter: (_, splits) => splits,
        }),
        axis('Est. CPU ns per frame', 42),
      ],
      series: [
        {},
        { stroke: colour('output'), width: 2, paths: uPlot.paths.stepped?.({ align: 1 }), points: NO_POINTS },
        { stroke: colour('other'), paths: () => null, points: { show: true, size: 12, fill: colour('other') } },
      ],
    });
  }

  /** Plans for every budget, and draws the result. The old curve is faded in the meantime. */
  async show(chosen: Plan, planner: Planner): Promise<void> {
    const turn = ++this.turn;
    const plans = [chosen];
    this.plot.root.classList.add('outdated');
    await sleep(REST);
    for (const budget of BUDGETS) {
      if (turn !== this.turn) return;
      const plan = tryBudget(planner, budget);
      if (plan) plans.push(plan);
      // A pause after each plan keeps the page responsive.
      await sleep(0);
    }
    if (turn === this.turn) this.draw(chosen, plans);
  }

  private draw(chosen: Plan, unsorted: readonly Plan[]): void {
    const plans = unsorted.toSorted((first, second) => first.latency - second.latency);
    const costs = plans.map(({ cost }) => cost);
    this.plot.root.classList.remove('outdated');
    this.plot.setData([
      [...plans.map(({ latency }) => 1000 * latency), AXIS_END],
      [...costs, costs[costs.length - 1]],
      [...plans.map((plan) => (plan === chosen ? plan.cost : null)), null],
    ]);
  }
}
