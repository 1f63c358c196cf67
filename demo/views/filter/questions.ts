/** The questions that a file can raise. Most come from the `option` and the `choices` of the library's errors. */
import { BinfoldError } from 'binfold';
import { hertz } from '../../format.js';
import type { Answers } from './settings.js';

export interface Question {
  /** The name under which `Answers` holds the answer. */
  readonly option: string;
  readonly choices: readonly unknown[];
  /** The choice in use, if there is one. */
  readonly chosen?: unknown;
}

interface Wording {
  /** The label of the drop-down list, once the question has an answer. */
  readonly label: string;
  /** The message, while the question has no answer. */
  readonly ask: string;
  readonly describe?: Readonly<Record<string, string>> | ((choice: unknown) => string);
}

const WORDINGS: Readonly<Record<string, Wording | undefined>> = {
  decimal: {
    label: 'A comma',
    ask: 'What does a comma mean in it?',
    describe: { '.': 'separates numbers', ',': 'is the decimal mark' },
  },
  layout: {
    label: 'Layout',
    ask: 'How are its channels arranged?',
    describe: { columns: 'one in each column', rows: 'one in each row', list: 'only one' },
  },
  indexColumn: {
    label: 'First column',
    ask: 'What is its first column?',
    describe: { true: 'an index or a time', false: 'a channel' },
  },
  sampleRate: { label: 'Sample rate', ask: 'What is its sample rate?', describe: (rate) => hertz(Number(rate)) },
  raw: { label: 'Samples', ask: 'If it holds samples with no header, what is their format?' },
  column: {
    label: 'Gains',
    ask: 'Which column holds the gains?',
    describe: (column) => (typeof column === 'number' ? `column ${column + 1}` : String(column)),
  },
  shelfFrequency: {
    label: 'Shelf frequency',
    ask: 'Which frequency do its shelves state?',
    describe: { center: 'centre (AutoEq)', corner: 'corner (Equalizer APO)' },
  },
  routing: {
    label: 'Channels to use',
    ask: 'Which channels should be used?',
    describe: { 'true-stereo': 'true stereo', hesuvi: 'HeSuVi, front pair', 'first-two': 'the first two' },
  },
};

/** The library cannot list the sample rates that a file may have, so the page offers the common ones. */
const COMMON_RATES = [44100, 48000, 88200, 96000, 192000];

export const labelOf = ({ option }: Question): string => WORDINGS[option]?.label ?? option;

export const wordsOf = ({ option }: Question): string => WORDINGS[option]?.ask ?? '';

export function describeChoice({ option }: Question, choice: unknown): string {
  const describe = WORDINGS[option]?.describe;
  return typeof describe === 'function' ? describe(choice) : (describe?.[String(choice)] ?? String(choice));
}

/** Returns a question with the user's answer, or with `fallback` if the user has given no valid one. */
export function answer(option: string, choices: readonly unknown[], answers: Answers, fallback?: unknown): Question {
  const find = (wanted: unknown): unknown => choices.find((choice) => String(choice) === String(wanted));
  return { option, choices, chosen: find(answers[option]) ?? find(fallback) };
}

/** Returns the question that would settle `error`, if there is one that the page can ask. */
export function questionFor(error: unknown, answers: Answers): Question | undefined {
  if (!(error instanceof BinfoldError) || !error.option || !WORDINGS[error.option]) return undefined;
  // Ask only if the file is ambiguous or may be raw samples. Other errors name an option too, but it only overrides the
  // library's detection, which is usually right.
  if (error.code !== 'ambiguous-file' && error.option !== 'raw') return undefined;
  const choices = error.option === 'sampleRate' ? COMMON_RATES : error.choices;
  // In AutoEq's tables, the column 'equalization' holds the correction.
  return choices && answer(error.option, choices, answers, error.option === 'column' ? 'equalization' : undefined);
}

/** The result of reading a file, with the options and the questions that it took. */
export interface Reading<Result> {
  readonly result: Result;
  readonly options: Readonly<Record<string, unknown>>;
  readonly questions: readonly Question[];
}

/**
 * Calls `read`. Whenever it throws an error that names an option for which an answer is known, calls it again with that
 * option added. Other errors are rethrown.
 */
export async function readWithAnswers<Result>(
  read: (options: object) => Result | Promise<Result>,
  answers: Answers,
): Promise<Reading<Result>> {
  const options: Record<string, unknown> = {};
  const questions: Question[] = [];
  for (;;) {
    try {
      return { result: await read(options), options, questions };
    } catch (error) {
      const question = questionFor(error, answers);
      if (question?.chosen === undefined || question.option in options) throw error;
      options[question.option] = question.chosen;
      questions.push(question);
    }
  }
}
