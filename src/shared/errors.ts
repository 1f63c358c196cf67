/** The kind of a {@link BinfoldError}. The codes are the same in every release, but the text of a message may change. */
export type BinfoldErrorCode =
  | 'invalid-option'
  | 'invalid-taps'
  | 'invalid-audio'
  | 'limit-exceeded'
  | 'latency-budget'
  | 'block-condition'
  | 'backend-unavailable'
  | 'worklet-unavailable'
  | 'worklet-load'
  | 'worklet-version'
  | 'context-closed'
  | 'disposed'
  | 'processor-failed'
  | 'queue-full'
  | 'fetch-failed'
  | 'unreadable-file'
  | 'ambiguous-file';

/** The properties of a {@link BinfoldError} other than its code and message. Each is present only where it applies. */
export interface BinfoldErrorDetails {
  /**
   * The option or parameter to set or change in order to fix the error, such as `'sampleRate'` or
   * `'bands[2].frequency'`.
   */
  option?: string;
  /** The values that the option named by `option` can take, if there is a fixed list of them. */
  choices?: readonly unknown[];
  /** The line of a text file that caused the error, counted from 1. */
  line?: number;
  /** The error that led to this one. */
  cause?: unknown;
}

/**
 * The error that binfold throws, or rejects a promise with. The message names the cause and the fix.
 *
 * @example
 * ```ts
 * try {
 *   createResampler({ inputRate: 48000, outputRate: 16000, latencyBudget: 0.001 });
 * } catch (error) {
 *   if (error instanceof BinfoldError && error.code === 'latency-budget') console.warn(error.message);
 * }
 * ```
 */
export class BinfoldError extends Error {
  override readonly name = 'BinfoldError';
  /** The kind of error. Programs should test this code instead of the message. */
  readonly code: BinfoldErrorCode;
  /**
   * The option or parameter to set or change in order to fix the error, such as `'sampleRate'` or
   * `'bands[2].frequency'`.
   */
  declare readonly option?: string;
  /** The values that the option named by `option` can take, if there is a fixed list of them. */
  declare readonly choices?: readonly unknown[];
  /** The line of a text file that caused the error, counted from 1. */
  declare readonly line?: number;

  constructor(code: BinfoldErrorCode, message: string, details?: BinfoldErrorDetails) {
    super(message, details);
    this.code = code;
    if (details?.option !== undefined) this.option = details.option;
    // Copy the list, so that changing `error.choices` cannot change the values that binfold accepts.
    if (details?.choices !== undefined) this.choices = [...details.choices];
    if (details?.line !== undefined) this.line = details.line;
  }

  /** Makes `instanceof` work when a program has two copies of this class, such as one from `import` and one from `require`. */
  static override [Symbol.hasInstance](value: unknown): value is BinfoldError {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the subclass when `instanceof` tests for a subclass.
    if (this !== BinfoldError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return value instanceof Error && value.name === 'BinfoldError' && 'code' in value;
  }
}

/** Throws for a file that cannot be read. */
export function refuseFile(message: string, details?: BinfoldErrorDetails): never {
  throw new BinfoldError('unreadable-file', message, details);
}

/** Throws for a file that can be read in several ways. The user must set an option to choose one of them. */
export function refuseAmbiguous(message: string, details?: BinfoldErrorDetails): never {
  throw new BinfoldError('ambiguous-file', message, details);
}
