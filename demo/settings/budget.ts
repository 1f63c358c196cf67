/** The latency budget, which every view has. The page counts it in milliseconds, and the library in seconds. */
import { BinfoldError, type Plan } from 'binfold';
import { type Field, oneOf } from './fields.js';
import { Refusal } from './refusal.js';

/** The stops of the slider, in milliseconds. */
export const BUDGETS = [0, 0.3, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200];

export const budgetField = (initial: number): Field<number> => oneOf(BUDGETS, initial);

/** Converts a budget to the library's `latencyBudget`. */
export const toSeconds = (budget: number): number => Number((budget / 1000).toFixed(4));

/** Returns the plan for a `latencyBudget` in seconds. */
export type Planner = (latencyBudget: number) => Plan;

/** Refuses settings whose filter has more delay than the budget allows. */
export class BudgetRefusal extends Refusal {
  /** `budget` is the one that was tried. `least` is the smallest stop that works, if there is one. */
  constructor(budget: number, least: number | undefined) {
    if (least === undefined) super('That has more delay than the largest latency budget allows.');
    else
      super(`That needs a latency budget of at least ${least} ms, not ${budget} ms.`, [
        { label: `Use ${least} ms`, patch: { budget: least } },
      ]);
  }
}

/** Returns the plan for a budget, or `undefined` if the budget is too small. */
export function tryBudget(planner: Planner, budget: number): Plan | undefined {
  try {
    return planner(toSeconds(budget));
  } catch (error) {
    if (error instanceof BinfoldError && error.code === 'latency-budget') return undefined;
    throw error;
  }
}

/** Returns the plan for a budget, or throws a `BudgetRefusal`. */
export function planWithin(planner: Planner, budget: number): Plan {
  const plan = tryBudget(planner, budget);
  if (plan) return plan;
  throw new BudgetRefusal(
    budget,
    BUDGETS.find((stop) => stop > budget && tryBudget(planner, stop)),
  );
}
