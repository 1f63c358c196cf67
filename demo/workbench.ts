import { BinfoldError, createCaptureNode, describePlan } from 'binfold';
import { Display } from './display.js';
import { element, messageOf, oneAtATime } from './page.js';
import { CostPlot } from './plots/cost.js';
import type { Source } from './source.js';
import type { Graph, Host, View } from './views/view.js';

/** The slider's stops, in milliseconds. */
const BUDGETS = [0, 0.3, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200];
const PREVIEW_SECONDS = 4.1;

/** Runs one view at a time on the source, and keeps the plots, the plan and the code in step with it. */
export class Workbench implements Host {
  readonly sampleRate: number;
  readonly rebuild = oneAtATime(() => this.open().catch(this.report));
  private readonly slider = element<HTMLInputElement>('#budget');
  private readonly cost = new CostPlot(element('#cost'));
  private readonly survey = oneAtATime(() =>
    this.cost.survey(
      (budget) => this.view.plan(budget),
      BUDGETS.map((budget) => budget / 1000),
    ),
  );
  private view!: View;
  private display: Display | undefined;
  private graph: Graph | undefined;
  private close = (): void => {};
  /** Browsers start no audio before a click. Until then, the same nodes render a few seconds offline. */
  private isPreview = false;

  constructor(
    readonly context: AudioContext,
    private readonly source: Source,
  ) {
    this.sampleRate = context.sampleRate;
    this.slider.max = String(BUDGETS.length - 1);
    this.slider.oninput = () => {
      this.view.budget = BUDGETS[this.slider.valueAsNumber];
      this.showBudget();
      this.rebuild();
    };
    context.addEventListener('statechange', () => this.isPreview && this.rebuild());
  }

  show(view: View): void {
    this.close();
    if (view !== this.view) this.view?.leave?.();
    this.view = view;
    this.display?.close();
    this.display = new Display(view, this.sampleRate);
    this.slider.valueAsNumber = BUDGETS.indexOf(view.budget);
    this.showBudget();
    this.placeHandles();
    this.rebuild();
  }

  placeHandles(): void {
    this.display?.placeHandles();
  }

  describe(): void {
    if (!this.graph) return;
    const { plan } = this.graph.node;
    element('#plan').textContent = describePlan(plan);
    element('#code').textContent = this.view.code(this.view.budget / 1000);
    this.cost.mark(plan);
    this.survey();
  }

  readonly report = (error: unknown): void => {
    // A change may reach a node just as it is replaced.
    if (!(error instanceof BinfoldError && error.code === 'disposed'))
      element('#message').textContent = messageOf(error);
  };

  private showBudget(): void {
    this.slider.ariaValueText = `${this.view.budget} ms`;
    element('#budget-value').textContent = this.slider.ariaValueText;
  }

  /** Settings that are refused leave the old nodes running. */
  private async open(): Promise<void> {
    const { view, display, sampleRate } = this;
    this.isPreview = this.context.state !== 'running';
    const preview = this.isPreview
      ? new OfflineAudioContext(1, Math.round(PREVIEW_SECONDS * sampleRate), sampleRate)
      : undefined;
    const input = preview ? this.source.replay(preview) : this.source.output;
    let opened: Graph | undefined;
    const graph = await view.open(input, view.budget / 1000, () => opened && display?.advance(opened));
    const tap = await createCaptureNode(input.context, { sampleRate });
    tap.onchunk = ({ data }) => {
      display?.input.push(data);
      graph.hear?.(data);
    };
    input.connect(tap);
    this.close();
    this.close = () => {
      this.close = () => {};
      this.graph = undefined;
      input.disconnect(tap);
      tap.dispose();
      graph.close();
    };
    if (display !== this.display) return this.close();
    this.graph = opened = graph;
    this.report('');
    this.describe();
    await preview?.startRendering();
  }
}
