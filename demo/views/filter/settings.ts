/** The settings of the Filter view, and the limits within which its edges and points move. */
import type { Phase } from 'binfold';
import { clamp } from '../../helpers.js';
import { budgetField } from '../../settings/budget.js';
import {
  between,
  type Field,
  type Fields,
  flag,
  freeText,
  listed,
  listening,
  listOf,
  type Options,
  oneOf,
  parseNumber,
} from '../../settings/fields.js';
import { PHASES } from '../phases.js';
import type { CommonSettings } from '../view.js';

export type EdgeKind = 'bandpass' | 'bandstop' | 'lowpass' | 'highpass';
export type Edge = 'low' | 'high';
export type Point = readonly [frequency: number, gainDb: number];

/** The user's answers to the questions that a file raises, by the name of the library's option. */
export type Answers = Readonly<Record<string, string | undefined>>;

export interface FilterSettings extends CommonSettings {
  readonly kind: EdgeKind | 'equalizer' | 'hall' | 'file' | 'text';
  readonly phase: Phase;
  /** The edges of the passband, in Hz. */
  readonly low: number;
  readonly high: number;
  /** The equalizer's curve. */
  readonly points: readonly Point[];
  /** The time in which the hall falls by 60 dB, in seconds. */
  readonly decay: number;
  /** The hall's share of the output, in percent. */
  readonly mix: number;
  /** The name of a file on the `Shelf`. */
  readonly file: string;
  /** Pasted taps or equalizer settings. */
  readonly text: string;
  readonly answers: Answers;
  readonly normalize: boolean;
  readonly listen: boolean;
}

/** The kinds that need no file. */
export const KINDS: Options<FilterSettings['kind']> = [
  ['bandpass', 'Band-pass'],
  ['bandstop', 'Band-stop'],
  ['lowpass', 'Low-pass'],
  ['highpass', 'High-pass'],
  ['equalizer', 'Equalizer'],
  ['hall', 'Reverb of a hall'],
];

/** The edges that each kind of filter has. */
export const EDGES: Partial<Record<FilterSettings['kind'], readonly Edge[]>> = {
  bandpass: ['low', 'high'],
  bandstop: ['low', 'high'],
  lowpass: ['high'],
  highpass: ['low'],
};

export const DECAYS = [0.3, 0.5, 0.8, 1, 1.5, 2, 3, 4, 6];
export const MIXES = Array.from({ length: 21 }, (_, step) => 5 * step);
/** The most characters of pasted text to keep in the address. Longer text is treated as a file. */
export const MAX_TEXT_LENGTH = 8000;
/** The upper edge is at least this many times the lower edge, which leaves room for both transitions. */
export const EDGE_RATIO = 1.5;
/** The largest boost or cut of a point, in dB. */
export const MAX_GAIN = 12;
/** A steep slope in the bass needs a very long filter. Points therefore stay above this frequency, and an octave apart. */
const LOWEST_POINT = 80;

const highestPoint = (sampleRate: number): number => Math.floor(0.45 * sampleRate);

/** Returns the lowest and the highest frequency of each edge. */
function edgeLimits(sampleRate: number): Record<Edge, [least: number, most: number]> {
  const most = Math.floor(0.42 * sampleRate);
  return { low: [60, Math.floor(most / EDGE_RATIO)], high: [60 * EDGE_RATIO, most] };
}

/**
 * Moves an edge towards `to`. With two edges, it stops short of the other. A low-pass or high-pass pushes its unused
 * edge along instead.
 */
export function moveEdge(settings: FilterSettings, edge: Edge, to: number, sampleRate: number): Record<Edge, number> {
  const moved = clamp(to, ...edgeLimits(sampleRate)[edge]);
  let [low, high] = edge === 'low' ? [moved, settings.high] : [settings.low, moved];
  const bothShown = EDGES[settings.kind]?.length === 2;
  const lowGivesWay = bothShown ? edge === 'low' : edge === 'high';
  if (lowGivesWay) low = Math.min(low, Math.floor(high / EDGE_RATIO));
  else high = Math.max(high, Math.ceil(low * EDGE_RATIO));
  return { low, high };
}

/** Moves a point of the equalizer as far as its neighbours allow. Gains are rounded to half a dB. */
export function movePoint(points: readonly Point[], index: number, [frequency, gain]: Point, sampleRate: number) {
  const least = index > 0 ? Math.ceil(2 * points[index - 1][0]) : LOWEST_POINT;
  const most = index + 1 < points.length ? Math.floor(points[index + 1][0] / 2) : highestPoint(sampleRate);
  const moved: Point = [
    clamp(Math.round(frequency), least, most),
    Math.round(2 * clamp(gain, -MAX_GAIN, MAX_GAIN)) / 2,
  ];
  return points.map((point, position) => (position === index ? moved : point));
}

function pointsField(sampleRate: number): Field<readonly Point[]> {
  const initial: Point[] = [
    [120, 6],
    [400, -4],
    [1000, 0],
    [4000, 5],
    [12000, -6],
  ];
  const parse = (cells: string[]): Point | undefined => {
    const frequency = parseNumber(cells[0], LOWEST_POINT, highestPoint(sampleRate));
    const gain = parseNumber(cells[1], -MAX_GAIN, MAX_GAIN);
    return frequency === undefined || gain === undefined ? undefined : [frequency, gain];
  };
  return listOf(
    initial.filter(([frequency]) => frequency <= highestPoint(sampleRate)),
    { parse, format: (point) => point },
    (points) => points.every(([frequency], index) => index === 0 || frequency >= 2 * points[index - 1][0]),
  );
}

/** Any text is valid here, because an answer is used only if it is one of the choices of a question. */
const ANSWERS_FIELD: Field<Answers> = {
  initial: {},
  parse: (text) => Object.fromEntries(new URLSearchParams(text)),
  format: (answers) => String(new URLSearchParams(answers as Record<string, string>)),
};

export function createFields(sampleRate: number): Fields<FilterSettings> {
  const limits = edgeLimits(sampleRate);
  return {
    kind: oneOf([...KINDS.map(([kind]) => kind), 'file', 'text'], 'bandpass'),
    phase: listed(PHASES, 'linear'),
    low: between(...limits.low, 400),
    high: between(...limits.high, Math.min(4000, limits.high[1])),
    points: pointsField(sampleRate),
    decay: oneOf(DECAYS, 2),
    mix: oneOf(MIXES, 50),
    file: freeText(300),
    text: freeText(MAX_TEXT_LENGTH),
    answers: ANSWERS_FIELD,
    normalize: flag(false),
    listen: listening(flag(false)),
    budget: budgetField(0),
  };
}
