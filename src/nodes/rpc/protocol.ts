/**
 * The messages between a node on the main thread and its processor on the audio thread. The `commands` folder lists the
 * commands of each processor. These files contain only types, so both threads can import them.
 */

import type { BinfoldErrorCode, BinfoldErrorDetails } from '../../shared/errors.js';
import type { BandChunk } from './commands/bank.js';
import type { Chunk } from './commands/capture.js';
import type { FilterEvent } from './commands/filter.js';
import type { PlayerReport } from './commands/player.js';

export type ProcessorName = 'capture' | 'player' | 'filter' | 'mixing-filter' | 'bank';

/** The options that a processor is constructed with. */
export interface Timing {
  /** The number of frames in a render quantum, or 0 if the context has not chosen it yet. */
  readonly quantum: number;
  readonly offline: boolean;
}

/**
 * A call of a processor's method. A call with an `id` is answered by a `Report` with the same `id`.
 * Calls run in order, except that `step` and `dispose` run as soon as they arrive.
 */
export interface Call {
  readonly method: string;
  readonly inputs: readonly unknown[];
  readonly id?: number;
}

/** The answer to a call that threw a `BinfoldError`. Posting the error itself would lose its code and details. */
interface Refusal extends Pick<BinfoldErrorDetails, 'option' | 'choices'> {
  readonly type: 'refusal';
  readonly id: number;
  readonly code: BinfoldErrorCode;
  readonly message: string;
}

/** A message from a processor that is not a chunk. */
export type Report =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | Refusal
  | { readonly type: 'busy'; readonly steps: number }
  | { readonly type: 'failure'; readonly message: string }
  | FilterEvent
  | PlayerReport;

export type Message = Report | ((Chunk | BandChunk) & { readonly type?: undefined });
