/** The recipe for a file, or pasted text, that holds an equalizer's settings or a table of gains. */
import { BinfoldError, designEqualizer } from 'binfold';
import { type CurveOptions, type FrequencyCurve, readCurve } from 'binfold/io';
import { isSame } from '../../helpers.js';
import { CONTEXT_RATE, Expression, print, printOptions } from '../../page/code.js';
import { Refusal } from '../../settings/refusal.js';
import { answer, readWithAnswers } from './questions.js';
import { type Recipe, toResponse } from './recipe.js';
import type { Answers } from './settings.js';

const DESIGN = { phase: 'minimum', maxTapCount: 32768 } as const;

/** Returns the options for each curve in the file: one for both channels, or else one for the left and one for the right. */
function findChannels(content: ArrayBuffer | string, options: CurveOptions): CurveOptions[] {
  try {
    readCurve(content, options);
    return [options];
  } catch (error) {
    if (!(error instanceof BinfoldError && error.option === 'channel')) throw error;
    return ['L', 'R'].map((channel) => ({ ...options, channel }));
  }
}

function design(curves: FrequencyCurve[], sampleRate: number): Float64Array[] {
  try {
    return designEqualizer({ sampleRate, curves, ...DESIGN });
  } catch (error) {
    if (!(error instanceof BinfoldError && error.code === 'invalid-option')) throw error;
    // A point is a frequency and a gain, so the path of a gain is `curves[channel][point][1]`.
    const isGain = /^curves\[\d+]\[\d+]\[1]$/.test(error.option ?? '');
    throw new Refusal(isGain ? 'Its gains are not all between −120 and 60 dB.' : 'No filter can follow its curve.');
  }
}

export async function curveRecipe(source: File | string, answers: Answers, sampleRate: number): Promise<Recipe> {
  const isText = typeof source === 'string';
  const content = isText ? source : await source.arrayBuffer();
  const { result: channels, questions } = await readWithAnswers((options) => findChannels(content, options), answers);
  const readAll = (list: CurveOptions[]): FrequencyCurve[] => list.map((options) => readCurve(content, options));
  const withShelves = (shelfFrequency: unknown) =>
    channels.map((options) => ({ ...options, shelfFrequency }) as CurveOptions);

  // AutoEq and Equalizer APO write a shelf in the same way, but mean different frequencies. Most files are AutoEq's.
  const hasShelves = !isSame(readAll(withShelves('center')), readAll(withShelves('corner')));
  const shelves = answer('shelfFrequency', ['center', 'corner'], answers, 'center');
  const chosen = hasShelves ? withShelves(shelves.chosen) : channels;

  const calls = chosen.map(
    (options) => new Expression(`readCurve(${isText ? 'text' : 'bytes'}${printOptions(options)})`),
  );
  const curveCode = calls.length === 1 ? { curve: calls[0] } : { curves: calls };
  return {
    taps: toResponse(design(readAll(chosen), sampleRate), sampleRate),
    imports: { main: ['designEqualizer'], io: ['readCurve'] },
    code: [
      ...(isText ? [] : ['const bytes = await file.arrayBuffer();']),
      `const taps = designEqualizer(${print({ sampleRate: CONTEXT_RATE, ...curveCode, ...DESIGN })});`,
    ],
    summary: `Read as an equalizer's ${calls.length === 1 ? 'curve' : 'left and right curves'}, with minimum phase.`,
    questions: hasShelves ? [...questions, shelves] : questions,
  };
}
