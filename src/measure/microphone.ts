import { BinfoldError } from '../shared/errors.js';

/** The voice processing that browsers turn on by default. Each kind changes the sweep as it plays, or removes it. */
const DEFAULT_PROCESSING = ['echoCancellation', 'noiseSuppression', 'autoGainControl'];
const PROCESSING = [...DEFAULT_PROCESSING, 'voiceIsolation'];

function liveTracks(stream: MediaStream): MediaStreamTrack[] {
  return stream.getAudioTracks().filter(({ readyState }) => readyState === 'live');
}

export function hasEnded(stream: MediaStream): boolean {
  return liveTracks(stream).length === 0;
}

/** Throws if the stream has ended or has voice processing on. */
export function checkMicrophone(stream: MediaStream): void {
  if (hasEnded(stream))
    throw new BinfoldError(
      'invalid-option',
      'input has no live audio track, so it is silent. Call getUserMedia again.',
      {
        option: 'input.active',
      },
    );
  const settings = liveTracks(stream).map((track) => track.getSettings());
  const active = PROCESSING.filter((name) => settings.some((each) => Reflect.get(each, name)));
  if (active.length === 0) return;
  // The message lists all default settings, since any that is omitted would turn back on.
  const names = [...new Set([...DEFAULT_PROCESSING, ...active])];
  throw new BinfoldError(
    'invalid-option',
    `input is a microphone with ${active.join(', ')} on, which would change the sweep. Open it with getUserMedia({ audio: { ${names.map((name) => `${name}: false`).join(', ')} } }).`,
    { option: 'input', choices: [Object.fromEntries(names.map((name) => [name, false]))] },
  );
}
