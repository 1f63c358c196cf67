import { hertz } from '../../format.js';
import { budgetField } from '../../settings/budget.js';
import { type Fields, flag, listed, listening, type Options } from '../../settings/fields.js';
import type { CommonSettings } from '../view.js';
import { createRoom, createSmallLoudspeaker } from './room.js';

export type Speaker = 'large' | 'small' | 'own';

export interface MeasureSettings extends CommonSettings {
  readonly speaker: Speaker;
  /** The highest frequency to correct, in Hz. */
  readonly highest: number;
  readonly listen: boolean;
  readonly corrected: boolean;
}

export const SPEAKERS: Options<Speaker> = [
  ['large', 'simulated, large'],
  ['small', 'simulated, small'],
  ['own', 'your own'],
];

export const HIGHEST: Options<number> = [500, 2000, 16000].map((frequency) => [frequency, hertz(frequency)]);

export const FIELDS: Fields<MeasureSettings> = {
  speaker: listed(SPEAKERS, 'large'),
  highest: listed(HIGHEST, 16000),
  listen: listening(flag(false)),
  corrected: flag(true),
  budget: budgetField(0),
};

/** Returns the impulse response of a simulated loudspeaker, or `undefined` for the user's own. */
export function simulate(speaker: Speaker, sampleRate: number): Float32Array | undefined {
  if (speaker === 'own') return undefined;
  return speaker === 'small' ? createSmallLoudspeaker(sampleRate) : createRoom(sampleRate);
}
