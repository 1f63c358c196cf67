/** The recipe for a file, or pasted text, that holds an impulse response. */
import { type ImpulseResponse, loadImpulseResponse, readImpulseResponse } from 'binfold/io';
import { hertz } from '../../format.js';
import { printOptions } from '../../page/code.js';
import { Refusal } from '../../settings/refusal.js';
import { answer, readWithAnswers } from './questions.js';
import type { Recipe } from './recipe.js';
import type { Answers } from './settings.js';

/** The longest response, in seconds. The library takes longer ones, but preparing them would stall the page. */
const MAX_SECONDS = 20;

/**
 * The file's channels that each routing uses. Four channels are the paths from two inputs to two outputs. In a
 * 14-channel HeSuVi file, 0, 1, 8 and 7 are those of the front left and right loudspeakers.
 */
const ROUTINGS: Record<string, readonly number[]> = {
  'true-stereo': [0, 1, 2, 3],
  hesuvi: [0, 1, 8, 7],
  'first-two': [0, 1],
};

/** The usual meaning of a file with this many channels. */
const USUAL_ROUTING: Record<number, string | undefined> = { 4: 'true-stereo', 14: 'hesuvi' };

/** Returns the position of the largest tap in any channel. */
function peakFrame({ channels }: ImpulseResponse): number {
  let [frame, peak] = [0, 0];
  for (const taps of channels) {
    for (let index = 0; index < taps.length; index++) {
      if (Math.abs(taps[index]) > peak) [frame, peak] = [index, Math.abs(taps[index])];
    }
  }
  return frame;
}

function summarize({ channels, sampleRate }: ImpulseResponse): string {
  const count = (number: number, noun: string): string =>
    `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
  const rate = sampleRate ? ` at ${hertz(sampleRate)}` : '';
  return `Read as an impulse response: ${count(channels.length, 'channel')} of ${count(channels[0].length, 'tap')}${rate}.`;
}

export async function responseRecipe(content: File | string, answers: Answers, contextRate: number): Promise<Recipe> {
  const isText = typeof content === 'string';
  const read = (options: object) =>
    isText ? readImpulseResponse(content, options) : loadImpulseResponse(content, options);
  const { result: response, options, questions } = await readWithAnswers(read, answers);
  const sampleRate = response.sampleRate ?? contextRate;
  const seconds = response.channels[0].length / sampleRate;
  if (seconds > MAX_SECONDS)
    throw new Refusal(`It lasts ${Math.ceil(seconds)} s, and this page takes responses of up to ${MAX_SECONDS} s.`);

  // The page is stereo, so a file with more channels needs a routing.
  const channelCount = response.channels.length;
  const usual = USUAL_ROUTING[channelCount];
  const routing = answer('routing', usual ? [usual, 'first-two'] : ['first-two'], answers, usual ?? 'first-two');
  const used = channelCount > 2 ? ROUTINGS[String(routing.chosen)] : undefined;
  const taps = used ? { ...response, channels: used.map((index) => response.channels[index]) } : response;

  const call = isText
    ? `readImpulseResponse(text${printOptions(options)})`
    : `await loadImpulseResponse(file${printOptions(options)})`;
  return {
    taps,
    matrix: used?.length === 4 ? { inputs: 2, outputs: 2 } : undefined,
    imports: { io: [isText ? 'readImpulseResponse' : 'loadImpulseResponse'] },
    code: used
      ? [
          `const response = ${call};`,
          `const channels = [${used.join(', ')}].map((index) => response.channels[index]);`,
          'const taps = { ...response, channels };',
        ]
      : [`const taps = ${call};`],
    delay: { seconds: peakFrame(taps) / sampleRate, of: 'to the largest tap' },
    summary: summarize(response),
    questions: used ? [...questions, routing] : questions,
  };
}
