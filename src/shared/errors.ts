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

  constructor(code: BinfoldErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /** Makes `instanceof` work when a program has two copies of this class, such as one from `import` and one from `require`. */
  static override [Symbol.hasInstance](value: unknown): value is BinfoldError {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the subclass when `instanceof` tests for a subclass.
    if (this !== BinfoldError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return value instanceof Error && value.name === 'BinfoldError' && 'code' in value;
  }
}

/** Throws for a file that cannot be read. */
export function refuseFile(message: string): never {
  throw new BinfoldError('unreadable-file', message);
}

/** Throws for a file that can be read in several ways, so that an option must choose one. */
export function refuseAmbiguous(message: string): never {
  throw new BinfoldError('ambiguous-file', message);
}
