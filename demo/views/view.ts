import type { Plan } from 'binfold';
import type { Marker } from '../plots/handle.js';
import type { Levels } from '../plots/levels.js';

/** A view's nodes, as they run. */
export interface Graph {
  readonly node: { readonly plan: Plan };
  /** Says what the output is. */
  readonly description: string;
  measure(frequencies: Float64Array): Levels;
  overlay?(frequencies: Float64Array): { name: string; levels: Levels; onInput?: boolean } | undefined;
  /** Takes the source's own samples. */
  hear?(samples: Float32Array): void;
  close(): void;
}

/** What a view may ask of the page. */
export interface Host {
  readonly context: AudioContext;
  readonly sampleRate: number;
  /** The settings need new nodes. */
  rebuild(): void;
  /** The running nodes took a change. */
  describe(): void;
  placeHandles(): void;
  report(error: unknown): void;
}

export interface View {
  readonly logarithmic?: boolean;
  /** In milliseconds. Each view keeps its own. */
  budget: number;
  plan(latencyBudget: number): Plan;
  code(latencyBudget: number): string;
  /** `onOutput` is called for every 20 ms of output. */
  open(input: AudioNode, latencyBudget: number, onOutput: () => void): Promise<Graph>;
  markers?(): Marker[];
  /** A click on the input spectrum. */
  pick?(frequency: number): void;
  /** Another view takes its place. */
  leave?(): void;
}
