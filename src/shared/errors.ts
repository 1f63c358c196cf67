/** Why a call was refused. The codes are stable; the messages are for people. */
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

/** Every refusal: the message names the cause and the cure. */
export class BinfoldError extends Error {
  override readonly name = 'BinfoldError';
  /** The kind of refusal, for programs to test. */
  readonly code: BinfoldErrorCode;

  constructor(code: BinfoldErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /** A program may hold two copies of this class, one imported and one required. */
  static override [Symbol.hasInstance](value: unknown): value is BinfoldError {
    // biome-ignore lint/complexity/noThisInStatic: a subclass must be told from this class.
    if (this !== BinfoldError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return value instanceof Error && value.name === 'BinfoldError' && 'code' in value;
  }
}

export function refuseFile(message: string): never {
  throw new BinfoldError('unreadable-file', message);
}

export function refuseAmbiguous(message: string): never {
  throw new BinfoldError('ambiguous-file', message);
}
