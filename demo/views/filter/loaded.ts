/** Finds out whether a file or pasted text holds an impulse response or a curve, and explains why if it holds neither. */
import { BinfoldError } from 'binfold';
import { quote } from '../../format.js';
import { print } from '../../page/code.js';
import { type Offer, Refusal } from '../../settings/refusal.js';
import { curveRecipe } from './curve-file.js';
import { describeChoice, questionFor, wordsOf } from './questions.js';
import type { Recipe } from './recipe.js';
import { responseRecipe } from './response-file.js';
import type { Answers } from './settings.js';

const EXAMPLE = 'A line of settings looks like “Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 1”, with a Q above 0.';

/** A table that raises one of these questions may not be an impulse response at all. */
const TABLE_QUESTIONS = ['layout', 'indexColumn', 'sampleRate'];

const isUnreadable = (error: unknown): error is BinfoldError =>
  error instanceof BinfoldError && error.code === 'unreadable-file';

async function readEither(content: File | string, answers: Answers, sampleRate: number): Promise<Recipe> {
  if (answers.content === 'curve') return curveRecipe(content, answers, sampleRate);
  try {
    return await responseRecipe(content, answers, sampleRate);
  } catch (asResponse) {
    if (!isUnreadable(asResponse)) throw asResponse;
    try {
      return await curveRecipe(content, answers, sampleRate);
    } catch (asCurve) {
      // The browser throws this if it cannot read the file at all, which the first error already reports.
      if (asCurve instanceof DOMException) throw asResponse;
      // This error shows that the line is a valid filter, apart from its frequency.
      if (isUnreadable(asCurve) && asCurve.option === 'sampleRate') throw asCurve;
      // The reader that got further into the file is more likely to be the right one.
      throw isUnreadable(asCurve) && (asCurve.line ?? 0) <= (asResponse.line ?? 0) ? asResponse : asCurve;
    }
  }
}

/** Words the library's error for the user. If a choice would settle it, each choice becomes a button. */
function explain(error: BinfoldError, content: File | string, answers: Answers): Refusal {
  const question = questionFor(error, answers);
  if (question) {
    const offers: Offer[] = question.choices.slice(0, 16).map((choice) => ({
      label: describeChoice(question, choice),
      patch: { answers: { ...answers, [question.option]: String(choice) } },
    }));
    if (TABLE_QUESTIONS.includes(question.option))
      offers.push({ label: 'It is a frequency response', patch: { answers: { content: 'curve' } } });
    const finding = error.code === 'ambiguous-file' ? 'It can be read in several ways.' : 'Its format is not known.';
    return new Refusal(`${finding} ${wordsOf(question)}`, offers);
  }
  if (error.code === 'limit-exceeded') return new Refusal('It is too large for this page.');
  if (error.line && error.option === 'sampleRate')
    return new Refusal(`Line ${error.line} has a frequency that is out of range.`);
  if (error.line)
    return new Refusal(
      `Line ${error.line} cannot be read as filter coefficients or as an equalizer's settings. ${EXAMPLE}`,
    );
  if (typeof content === 'string')
    return new Refusal(`It holds neither filter coefficients nor an equalizer's settings. ${EXAMPLE}`);
  return new Refusal("It is damaged, or holds neither an impulse response nor an equalizer's settings.");
}

/** Makes the recipe for a file or pasted text. A refusal starts with the name of the file. */
export async function loadedRecipe(content: File | string, answers: Answers, sampleRate: number): Promise<Recipe> {
  const isText = typeof content === 'string';
  if (isText && content.trim() === '') throw new Refusal('Paste some settings first.');
  try {
    if (!isText && content.type.startsWith('image/')) throw new Refusal('It is a picture.');
    const recipe = await readEither(content, answers, sampleRate);
    const opening = isText ? `const text = ${print(content)};` : '// `file` is the File that you chose.';
    return { ...recipe, code: [opening, ...recipe.code] };
  } catch (error) {
    const refusal = error instanceof BinfoldError ? explain(error, content, answers) : error;
    if (!(refusal instanceof Refusal)) throw refusal;
    const name = isText ? 'The text' : quote(content.name);
    throw new Refusal(`${name} was not applied. ${refusal.message}`, refusal.offers);
  }
}
