import { BinfoldError } from '../shared/errors.js';

/** Each changes the sweep as it plays, or takes it out. */
const PROCESSING = ['echoCancellation', 'noiseSuppression', 'autoGainControl', 'voiceIsolation'];

export function checkMicrophone(stream: MediaStream): void {
  const tracks = stream.getAudioTracks().filter(({ readyState }) => readyState === 'live');
  if (tracks.length === 0)
    throw new BinfoldError(
      'invalid-option',
      'input has no live audio track, so it is silent. Call getUserMedia again.',
    );
  const active = PROCESSING.filter((name) => tracks.some((track) => Reflect.get(track.getSettings(), name)));
  if (active.length > 0)
    throw new BinfoldError(
      'invalid-option',
      `input is a microphone with ${active.join(', ')} on, which would change the sweep. Open it with getUserMedia({ audio: { ${active.map((name) => `${name}: false`).join(', ')} } }).`,
    );
}
