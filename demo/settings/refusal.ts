/** The page's own messages. The library's errors are written for programmers, so the page never shows their text. */
import { BinfoldError, type BinfoldErrorCode } from 'binfold';

/** A button beside a message. It repeats the refused change, together with `patch`. */
export interface Offer {
  readonly label: string;
  readonly patch: object;
}

/** An error whose message is meant for the user. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly offers: readonly Offer[] = [],
  ) {
    super(message);
  }
}

/** The messages for errors that any view can meet. */
const GENERAL: Partial<Record<BinfoldErrorCode, string>> = {
  'worklet-unavailable': 'This browser cannot process audio here. Open the page over HTTPS or from localhost.',
  'worklet-load': 'The audio processor did not load. Reload the page.',
  'context-closed': 'The browser has shut down the audio. Reload the page.',
  'processor-failed': 'The audio processor has stopped. Reload the page.',
  'limit-exceeded': 'That is too large for this page.',
};

/** Turns any error into a message for the user. An error that the page does not expect also goes to the console. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const message = error instanceof BinfoldError && GENERAL[error.code];
  if (message) return new Refusal(message);
  console.error(error);
  return new Refusal("That did not work. The browser's console has the details.");
}
