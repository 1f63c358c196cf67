import { messageOf } from './page.js';

const PROBLEMS: Record<string, string | undefined> = {
  NotAllowedError: 'The microphone is blocked. Allow it for this page in your browser, and try again.',
  NotFoundError: 'No microphone was found. Connect one, and try again.',
  NotReadableError: 'The microphone cannot be opened. Another program may be using it.',
};

/** Rejects with a message for the page. */
export async function openMicrophone(): Promise<MediaStream> {
  try {
    // The browser's own processing would hide what the microphone hears.
    return await navigator.mediaDevices.getUserMedia({
      audio: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
    });
  } catch (error) {
    throw new Error(PROBLEMS[(error as Error).name] ?? `The microphone did not start: ${messageOf(error)}`);
  }
}

export function closeMicrophone(stream: MediaStream): void {
  for (const track of stream.getTracks()) track.stop();
}
