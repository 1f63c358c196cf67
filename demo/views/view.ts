/**
 * What each view provides. Everything flows one way: settings → design → nodes, plots, plan and code. A view never
 * reads a control or a node to learn a setting.
 */
import type { Plan } from 'binfold';
import type { TemplateResult } from 'lit-html';
import type { Form } from '../page/form.js';
import type { Marker } from '../plots/handles.js';
import type { Levels } from '../plots/levels.js';
import type { Planner } from '../settings/budget.js';
import type { Fields } from '../settings/fields.js';

/** The settings that every view has. */
export interface CommonSettings {
  /** The latency budget, in milliseconds. */
  readonly budget: number;
}

/** All that follows from a view's settings, apart from the running nodes. */
export interface Design {
  readonly plan: Plan;
  /** The delay of taps that the view gives to a filter, in seconds. The plan does not include it. */
  readonly tapDelay?: number;
  /** Plans the same job for other budgets, for the plot of cost against latency. */
  readonly planner: Planner;
  /** Example code that uses the library with these settings. */
  readonly code: string;
  /** Whether the output goes to the loudspeakers. */
  readonly isHeard: boolean;
  /** Says what the output plot shows. */
  readonly caption: string;
  /** Names the second line of the output plot, if there is one. */
  readonly overlayName?: string;
}

/** Where a view's nodes are connected. The context is an offline one if the nodes only draw a preview. */
export interface Ports {
  readonly context: BaseAudioContext;
  readonly input: AudioNode;
  readonly output: AudioNode;
  /** Aborts when the nodes are no longer needed. Given to a binfold factory, it disposes of the node. */
  readonly signal: AbortSignal;
  /** The view calls this function for each 20 ms of output. */
  readonly onOutput: () => void;
}

/** A view's running nodes. */
export interface Graph<Of extends Design = Design> {
  /** Changes the running nodes to match `design`. Resolves to false if that design needs new nodes. */
  update(design: Of): Promise<boolean>;
  /** Returns the latest spectrum of the output. */
  read(frequencies: Float64Array): Levels;
  /** Returns a second line for the output plot. With `onInput`, the input plot shows it too. */
  overlay?(frequencies: Float64Array): { levels: Levels; onInput?: boolean } | undefined;
  /** Receives each chunk of the input. */
  onInput?(samples: Float32Array): void;
}

export interface View<Settings extends CommonSettings = CommonSettings, Of extends Design = Design> {
  readonly title: string;
  readonly frequencyScale: 'linear' | 'logarithmic';
  readonly fields: Fields<Settings>;
  /** Works out the design, or throws a `Refusal`. It changes nothing that the user can see or hear. */
  design(settings: Settings): Of | Promise<Of>;
  open(design: Of, ports: Ports): Promise<Graph<Of>>;
  /** The view's controls. `design` is undefined until the first settings have been applied. */
  controls(form: Form<Settings>, design: Of | undefined): TemplateResult;
  /** Plots that only this view has. */
  figures?(form: Form<Settings>, design: Of | undefined): unknown;
  /** The frequencies that can be dragged on the input spectrum. */
  markers?(form: Form<Settings>): Marker[];
  /** Handles a click on the input spectrum. */
  pick?(form: Form<Settings>, frequency: number): void;
  /** Handles a file dropped outside the Source card. Without this method, every dropped file becomes the source. */
  drop?(form: Form<Settings>, file: File): void;
  /** Handles text that is pasted outside a text box. */
  paste?(text: string): void;
  /** Called when the microphone is disconnected, before another source takes its place. */
  loseSource?(): void;
  /** Called when another view takes this one's place. */
  leave?(): void;
}

/** What a view may ask of the page. */
export interface Host {
  readonly context: AudioContext;
  /** The chosen source, in mono. */
  readonly source: AudioNode;
  /** The only way to the loudspeakers. */
  readonly loudspeakers: AudioNode;
  /** Starts the audio, even if the user has paused it. */
  start(): void;
  /** Draws the page again, after a change of something that is not a setting, such as a recording's length. */
  render(): void;
  /** Works out the design again, after a change of data that it uses, such as a measurement. */
  redesign(): void;
}
