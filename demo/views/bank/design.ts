import { type Band, planFilterBank } from 'binfold';
import { hertz } from '../../format.js';
import { program } from '../../page/code.js';
import { type Planner, planWithin, toSeconds } from '../../settings/budget.js';
import { Refusal } from '../../settings/refusal.js';
import type { Design } from '../view.js';
import { type BankSettings, maxWidth } from './settings.js';

/** A band's sample rate is at least this many times the `bandwidth` setting, which leaves room for the widest band. */
const OVERSAMPLING = 2.5;

export interface BankDesign extends Design {
  readonly settings: BankSettings;
  /** The library's options for each band, by name. */
  readonly bands: ReadonlyMap<string, Band & { bandwidth: number }>;
  readonly decimation: number;
}

function checkBands({ bands, bandwidth, listen }: BankSettings): void {
  if (bands.length === 0) throw new Refusal('The bank needs at least one band.');
  if (bands.some(({ width }) => width > maxWidth(bandwidth)))
    throw new Refusal(`A band can be at most ${hertz(maxWidth(bandwidth))} wide.`);
  if (listen !== 'nothing' && bands.every(({ name }) => name !== listen))
    throw new Refusal(`There is no band ${listen} to listen to.`);
}

function writeCode(bands: BankDesign['bands'], { listen, budget }: BankSettings): string {
  const printBand = ([name, band]: [string, Band]): string => {
    const options = Object.entries(band).map((entry) => entry.join(': '));
    return `    { ${options.join(', ')} }, // Band ${name}`;
  };
  const output = [...bands.keys()].indexOf(listen);
  return program({ binfold: ['createFilterBankNode'] }, [
    'const bank = await createFilterBankNode(context, {',
    '  bands: [',
    ...[...bands].map(printBand),
    '  ],',
    `  latencyBudget: ${toSeconds(budget)},`,
    '});',
    'bank.onchunk = ({ band, data }) => console.log(band, data); // Real (I) and imaginary (Q) parts in turn',
    'source.connect(bank);',
    output >= 0 && `bank.connect(context.destination, ${output}); // Band ${listen}`,
  ]);
}

export function designBank(settings: BankSettings, sampleRate: number): BankDesign {
  checkBands(settings);
  const decimation = 2 ** Math.floor(Math.log2(sampleRate / (OVERSAMPLING * settings.bandwidth)));
  // The band that is played is shifted to this centre frequency. A band reaches 0.75 widths to each side, so even the
  // widest stays above 0 Hz and does not fold back.
  const played = { outputFrequency: 0.75 * maxWidth(settings.bandwidth) };
  const bands = new Map(
    settings.bands.map(({ name, frequency, width }) => [
      name,
      { frequency, bandwidth: width, decimation, ...(name === settings.listen && played) },
    ]),
  );
  // `planFilterBank` does not count a node's audio outputs. Each costs as much as an undecimated band, so add one for
  // the band that is played.
  const stages = [...bands.values()].map(({ frequency, bandwidth }) => ({ frequency, bandwidth, decimation }));
  const heard = bands.get(settings.listen);
  if (heard) stages.push({ frequency: heard.frequency, bandwidth: heard.bandwidth, decimation: 1 });
  const planner: Planner = (latencyBudget) => planFilterBank({ sampleRate, bands: stages, latencyBudget });
  return {
    settings,
    bands,
    decimation,
    planner,
    plan: planWithin(planner, settings.budget),
    code: writeCode(bands, settings),
    isHeard: heard !== undefined,
    caption: `of each band (complex, sampled at ${hertz(sampleRate / decimation)}), drawn at the band's own frequency`,
  };
}
