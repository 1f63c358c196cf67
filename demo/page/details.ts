import { describePlan } from 'binfold';
import { element } from '../helpers.js';
import { CostPlot } from '../plots/cost.js';
import type { Design } from '../views/view.js';

/** How long the Copy button shows its result, in milliseconds. */
const FEEDBACK_TIME = 1500;

/** The lower part of the page: the plan, its cost and the code. */
export class Details {
  private readonly cost = new CostPlot(element('#cost'));
  private readonly code = element('#code');
  private readonly button = element('#copy');
  private shown: Design | undefined;

  constructor() {
    this.button.onclick = () => this.copy();
  }

  show(design: Design): void {
    if (design === this.shown) return;
    this.shown = design;
    const { plan, tapDelay = 0 } = design;
    // A plan leaves out the delay of taps that the caller supplies, but the listener hears that delay too.
    const whole = { ...plan, filterDelay: plan.filterDelay + tapDelay, latency: plan.latency + tapDelay };
    element('#plan').textContent = describePlan(whole);
    this.code.textContent = design.code;
    void this.cost.show(plan, design.planner);
  }

  /** Copies the code. If the browser denies the clipboard, selects the code instead. */
  private async copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(this.code.textContent);
      this.button.textContent = 'Copied';
    } catch {
      getSelection()?.selectAllChildren(this.code);
      this.button.textContent = 'Selected';
    }
    setTimeout(() => this.button.replaceChildren('Copy'), FEEDBACK_TIME);
  }
}
