import type { Phase } from 'binfold';
import type { Options } from '../settings/fields.js';

/** The list of phases, which the Resample view and the Filter view share. */
export const PHASES: Options<Phase> = [
  ['linear', 'linear'],
  ['minimum', 'minimum'],
];
