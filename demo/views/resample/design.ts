/** The settings of the Resample view, and what follows from them. */
import { type CaptureOptions, type Phase, planResampler } from 'binfold';
import { hertz } from '../../format.js';
import { print, program } from '../../page/code.js';
import { budgetField, type Planner, planWithin, toSeconds } from '../../settings/budget.js';
import { type Fields, flag, listed, listening, type Options } from '../../settings/fields.js';
import { PHASES } from '../phases.js';
import type { CommonSettings, Design } from '../view.js';

export interface ResampleSettings extends CommonSettings {
  readonly rate: number;
  readonly quality: 'speech' | 'high' | 'best';
  readonly phase: Phase;
  readonly listen: 'nothing' | 'binfold' | 'naive';
  /** Whether the output plot also shows unfiltered resampling. */
  readonly compare: boolean;
}

export const RATES: Options<number> = [8000, 16000, 22050, 24000, 44100, 48000].map((rate) => [rate, hertz(rate)]);

export const QUALITIES: Options<ResampleSettings['quality']> = [
  ['speech', 'speech, 100 dB'],
  ['high', 'high, 120 dB'],
  ['best', 'best, 140 dB'],
];

export const LISTENING: Options<ResampleSettings['listen']> = [
  ['nothing', 'nothing'],
  ['binfold', 'binfold'],
  ['naive', 'unfiltered'],
];

export const FIELDS: Fields<ResampleSettings> = {
  rate: listed(RATES, 16000),
  quality: listed(QUALITIES, 'high'),
  phase: listed(PHASES, 'linear'),
  listen: listening(listed(LISTENING, 'nothing')),
  compare: flag(true),
  // The longest filter in the lists, 'best' at 8 kHz, has a delay of 19 ms.
  budget: budgetField(25),
};

export interface ResampleDesign extends Design {
  readonly settings: ResampleSettings;
  readonly options: CaptureOptions<'float32'>;
}

export function designResampler(settings: ResampleSettings, inputRate: number): ResampleDesign {
  const { rate, quality, phase, listen, budget } = settings;
  const monitor = listen === 'binfold';
  const options = { sampleRate: rate, quality, phase, latencyBudget: toSeconds(budget), ...(monitor && { monitor }) };
  const planner: Planner = (latencyBudget) =>
    planResampler({ inputRate, outputRate: rate, quality, phase, latencyBudget });
  return {
    settings,
    options,
    planner,
    plan: planWithin(planner, budget),
    isHeard: listen !== 'nothing',
    caption: `resampled to ${hertz(rate)}`,
    overlayName: settings.compare ? 'unfiltered resampling' : undefined,
    code: program({ binfold: ['createCaptureNode'] }, [
      `const capture = await createCaptureNode(context, ${print(options)});`,
      'capture.onchunk = ({ data }) => socket.send(data); // Your WebSocket',
      `source.connect(capture)${monitor ? '.connect(context.destination)' : ''};`,
    ]),
  };
}
