/** What the filter view takes from a file or the clipboard: an impulse response, or an equalizer's settings. */
import { BinfoldError, designEqualizer } from 'binfold';
import { type CurveOptions, type ImpulseResponse, loadImpulseResponse, readCurve } from 'binfold/io';

export const MAX_TAP_COUNT = 32768;

export interface Loaded {
  readonly taps: ImpulseResponse;
  /** What `readCurve` was given, if it was settings. */
  readonly curveOptions?: CurveOptions;
}

function loadSettings(bytes: ArrayBuffer, sampleRate: number, choices: CurveOptions[]): Loaded {
  const curves = choices.map((options) => readCurve(bytes, options));
  const rows = designEqualizer({ sampleRate, curves, phase: 'minimum', maxTapCount: MAX_TAP_COUNT });
  return { taps: { channels: rows.map((row) => new Float32Array(row)), sampleRate }, curveOptions: choices[0] };
}

const hasMessage = (error: unknown, words: RegExp): boolean =>
  error instanceof BinfoldError && words.test(error.message);

export async function loadResponse(file: Blob, sampleRate: number): Promise<Loaded> {
  try {
    const response = await loadImpulseResponse(file);
    // The demo is stereo; the node itself takes any number of rows.
    return { taps: { ...response, channels: response.channels.slice(0, 2) } };
  } catch (error) {
    if (!hasMessage(error, /readCurve/)) throw error;
  }
  const bytes = await file.arrayBuffer();
  try {
    return loadSettings(bytes, sampleRate, [{}]);
  } catch (error) {
    if (hasMessage(error, /Set channel/)) return loadSettings(bytes, sampleRate, [{ channel: 'L' }, { channel: 'R' }]);
    if (hasMessage(error, /'equalization'/)) return loadSettings(bytes, sampleRate, [{ column: 'equalization' }]);
    throw error;
  }
}
