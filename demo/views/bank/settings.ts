/** The settings of the Filter bank view, and the changes that can be made to its list of bands. */
import { hertz } from '../../format.js';
import { clamp } from '../../helpers.js';
import { budgetField } from '../../settings/budget.js';
import { type Fields, listed, listening, listOf, type Options, oneOf, parseNumber } from '../../settings/fields.js';
import type { CommonSettings } from '../view.js';

export interface NamedBand {
  /** A letter. A band keeps it when other bands are removed. */
  readonly name: string;
  readonly frequency: number;
  readonly width: number;
}

export interface BankSettings extends CommonSettings {
  /** The width of a new band, in Hz. It also sets the sample rate of every band. */
  readonly bandwidth: number;
  readonly bands: readonly NamedBand[];
  /** The name of the band to play, or `'nothing'`. */
  readonly listen: string;
}

export const NAMES = [...'ABCDEFGH'];

export const BANDWIDTHS: Options<number> = [500, 1000, 2000].map((width) => [width, hertz(width)]);

/** The narrowest band, in Hz. Its filter has a delay of 51 ms, which fits the default budget. */
export const MIN_WIDTH = 250;

/** Returns the widest band that the bands' sample rate has room for. */
export const maxWidth = (bandwidth: number): number => 2 * bandwidth;

export function createFields(sampleRate: number): Fields<BankSettings> {
  const nyquist = sampleRate / 2;
  const frequencies = [1000, Math.min(6000, nyquist / 2), Math.min(10000, 0.42 * sampleRate)];
  const initial = frequencies.map((frequency, index) => ({
    name: NAMES[index],
    frequency: Math.round(frequency),
    width: 1000,
  }));
  const parse = ([name, ...cells]: string[]): NamedBand | undefined => {
    const frequency = parseNumber(cells[0], 0, Math.ceil(nyquist));
    const width = parseNumber(cells[1], MIN_WIDTH, Infinity);
    return NAMES.includes(name) && frequency !== undefined && width ? { name, frequency, width } : undefined;
  };
  const hasUniqueNames = (bands: readonly NamedBand[]): boolean =>
    new Set(bands.map(({ name }) => name)).size === bands.length;
  return {
    bandwidth: listed(BANDWIDTHS, 1000),
    bands: listOf(initial, { parse, format: ({ name, frequency, width }) => [name, frequency, width] }, hasUniqueNames),
    listen: listening(oneOf(['nothing', ...NAMES], 'nothing')),
    budget: budgetField(70),
  };
}

/** Returns the settings that an edit changes. */
type Change = (settings: BankSettings) => Partial<BankSettings>;

/** Adds a band with the first free name, as near to `wanted` as fits between 0 Hz and `nyquist`. */
export const addBand =
  (wanted: number, nyquist: number): Change =>
  ({ bands, bandwidth }) => {
    const frequency = clamp(wanted, bandwidth / 2, nyquist - bandwidth / 2);
    const name = NAMES.find((letter) => bands.every((band) => band.name !== letter));
    return { bands: name ? [...bands, { name, frequency, width: bandwidth }] : bands };
  };

export const removeBand =
  (name: string): Change =>
  ({ bands, listen }) => ({
    bands: bands.filter((band) => band.name !== name),
    listen: listen === name ? 'nothing' : listen,
  });

export const moveBand =
  (name: string, frequency: number): Change =>
  ({ bands }) => ({ bands: bands.map((band) => (band.name === name ? { ...band, frequency } : band)) });

export const resizeBand =
  (name: string, wanted: number): Change =>
  ({ bands, bandwidth }) => {
    const width = 10 * Math.round(clamp(wanted, MIN_WIDTH, maxWidth(bandwidth)) / 10);
    return { bands: bands.map((band) => (band.name === name ? { ...band, width } : band)) };
  };

/** Gives every band the same width. */
export const setBandwidth =
  (bandwidth: number): Change =>
  ({ bands }) => ({ bandwidth, bands: bands.map((band) => ({ ...band, width: bandwidth })) });
