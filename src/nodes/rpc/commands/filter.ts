/** The commands and events of the processor behind a filter node or a convolver. */

import type { CoefficientChunk } from '../../../model/coefficient-chunk.js';
import type { FilterListener } from '../../../runtime/filter/fixed-latency-filter.js';
import type { TapChange } from '../../../runtime/filter/switching-filter.js';
import type { Steps } from '../../../shared/steps.js';
import type { EngineCommands } from './engine.js';

export interface FilterCommands extends EngineCommands {
  start(id: number, quantum: number, delay: number): Steps<void>;
  /**
   * Sets a convolver's channel rules. With `followsInput`, the output has as many channels as the input. With `upmix`,
   * a mono input feeds both channels of the filter.
   */
  setChannelRules(followsInput: boolean, upmix: boolean): void;
  isTailMono(): boolean;
  reset(): void;
  /**
   * Loads new taps into the engine that was sent most recently, without building a new one. The coefficients must have
   * been computed for that engine's plan.
   */
  swapInPlace(coefficients: CoefficientChunk[], change: TapChange): void;
  switchTo(id: number, change: TapChange): void;
}

export interface FilterEvent {
  type: Parameters<FilterListener>[0];
  serial: number;
}
