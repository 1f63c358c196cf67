import type { ImpulseResponse } from 'binfold/io';
import type { Question } from './questions.js';

/** Taps, together with the code that makes the same taps. */
export interface Recipe {
  readonly taps: ImpulseResponse;
  readonly matrix?: { readonly inputs: number; readonly outputs: number };
  /** The names that `code` imports from `binfold` and from `binfold/io`. */
  readonly imports: { readonly main?: readonly string[]; readonly io?: readonly string[] };
  /** Statements that declare the constant `taps`. */
  readonly code: readonly string[];
  /** The taps' delay in seconds, and the words that say where it was measured. */
  readonly delay?: { readonly seconds: number; readonly of: string };
  /** Tells the user how a file was understood. */
  readonly summary?: string;
  /** The choices that went into reading a file. The user can change them. */
  readonly questions?: readonly Question[];
}

/** Wraps designed taps, one array for each channel, as an `ImpulseResponse`. */
export function toResponse(rows: readonly Float64Array[], sampleRate: number): ImpulseResponse {
  return { channels: rows.map((row) => new Float32Array(row)), sampleRate };
}
