import { Refusal } from '../settings/refusal.js';

/** The messages for the errors of `getUserMedia`, by name. */
const PROBLEMS: Record<string, string | undefined> = {
  NotAllowedError: 'The microphone is blocked. Allow it for this page in your browser, and try again.',
  NotFoundError: 'No microphone was found. Connect one, and try again.',
  NotReadableError: 'The microphone cannot be opened. Another program may be using it.',
};

/** The browser's voice processing would change what the microphone hears. */
export const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

async function request(): Promise<MediaStream> {
  try {
    return await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  } catch (error) {
    throw new Refusal(PROBLEMS[(error as Error).name] ?? 'The microphone did not start. Check it, and try again.');
  }
}

/**
 * Opens the microphone, and closes it when `signal` aborts. Rejects with a `Refusal` if it cannot be opened.
 *
 * The browser's prompt cannot be withdrawn. If the signal aborts while the prompt is open, the promise rejects at once,
 * and a microphone that the user allows later is closed again.
 */
export function openMicrophone(signal: AbortSignal): Promise<MediaStream> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    request().then((stream) => {
      const close = (): void => {
        for (const track of stream.getTracks()) track.stop();
      };
      if (signal.aborted) return close();
      signal.addEventListener('abort', close);
      resolve(stream);
    }, reject);
  });
}
