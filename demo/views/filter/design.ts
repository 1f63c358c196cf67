import { convolve, type FilterNodeOptions, planFilter } from 'binfold';
import { quote } from '../../format.js';
import { isSame, sleep } from '../../helpers.js';
import { Expression, print, program } from '../../page/code.js';
import { responseLevels } from '../../plots/levels.js';
import { type Planner, planWithin, toSeconds } from '../../settings/budget.js';
import { Refusal } from '../../settings/refusal.js';
import type { Design } from '../view.js';
import { edgeRecipe, equalizerRecipe, hallRecipe } from './designed.js';
import { loadedRecipe } from './loaded.js';
import type { Recipe } from './recipe.js';
import { type FilterSettings, MAX_GAIN } from './settings.js';
import type { Shelf } from './shelf.js';

/** A file with more gain than this many dB is always normalized. The margin lets a boost of exactly `MAX_GAIN` pass. */
const LOUD_DB = MAX_GAIN + 0.5;
/** A pause before reading a file, in milliseconds. It lets the browser show the sign of progress first. */
const PAINT_TIME = 50;

/** The part of a design that takes time to work out. It does not depend on the mix, the budget or listening. */
interface Filter {
  readonly recipe: Recipe;
  readonly normalize: 'peak' | undefined;
  /** The largest gain of the taps in dB, if it was so high that they had to be normalized. */
  readonly excessGainDb: number | undefined;
  /** The impulse response from the mono source to the left output, at the context's rate. */
  readonly response: Float32Array;
}

export interface FilterDesign extends Design, Filter {
  readonly options: FilterNodeOptions;
}

export const isLoaded = ({ kind }: FilterSettings): boolean => kind === 'file' || kind === 'text';

/** Returns the impulse response from the mono source to each output. */
function impulseResponses({ taps, matrix }: Recipe, sampleRate: number, normalize?: 'peak'): Float32Array[] {
  const impulse = Float32Array.of(1);
  return convolve([impulse, impulse], taps, { sampleRate, matrix, normalize });
}

/** Returns the largest gain of any response at any frequency, in dB. */
function peakGainDb(responses: readonly Float32Array[], sampleRate: number): number {
  // Taps can be so large that the transform overflows. The largest sample is a lower bound that does not need one.
  const largest = (taps: Float32Array): number => taps.reduce((most, tap) => Math.max(most, Math.abs(tap)), 0);
  const wholeRange = Float64Array.of(0, sampleRate / 2);
  const gains = responses.flatMap((taps) => [
    20 * Math.log10(largest(taps)),
    ...responseLevels(taps, sampleRate, wholeRange),
  ]);
  return Math.max(...gains.map((gain) => (Number.isNaN(gain) ? Infinity : gain)));
}

/** Works out designs, and keeps the latest filter so that a change of the mix or the budget does not read a file again. */
export class FilterDesigner {
  private latest: { readonly inputs: object; readonly filter: Filter } | undefined;

  constructor(
    private readonly shelf: Shelf,
    private readonly sampleRate: number,
  ) {}

  async design(settings: FilterSettings): Promise<FilterDesign> {
    const { sampleRate } = this;
    const { mix, budget, listen, ...inputs } = settings;
    if (!this.latest || !isSame(inputs, this.latest.inputs))
      this.latest = { inputs, filter: await this.createFilter(settings) };
    const { filter } = this.latest;
    const { recipe, normalize, response } = filter;
    const { taps, matrix, imports } = recipe;
    const tapOptions = { taps, matrix, normalize };
    const options = {
      ...tapOptions,
      mix: settings.kind === 'hall' ? mix / 100 : undefined,
      latencyBudget: toSeconds(budget),
    };
    const plannerFor =
      (job: typeof tapOptions): Planner =>
      (latencyBudget) =>
        planFilter({ ...job, channels: matrix ? undefined : 2, sampleRate, latencyBudget });
    // The cost depends only on the number and length of the channels. So the cost plot uses stand-ins of the same size,
    // which need no resampling or normalizing.
    const standIn = { channels: taps.channels.map(() => new Float32Array(response)) };
    return {
      ...filter,
      options,
      plan: planWithin(plannerFor(tapOptions), budget),
      planner: plannerFor({ taps: standIn, matrix, normalize: undefined }),
      tapDelay: recipe.delay?.seconds,
      isHeard: listen,
      caption: taps.channels.length > 1 ? 'through the filter, left channel' : 'through the filter',
      overlayName: "the filter's response",
      code: program({ binfold: ['createFilterNode', ...(imports.main ?? [])], 'binfold/io': imports.io ?? [] }, [
        ...recipe.code,
        `const filter = await createFilterNode(context, ${print({ ...options, taps: new Expression('taps') })});`,
        'source.connect(filter).connect(context.destination);',
      ]),
    };
  }

  private async createFilter(settings: FilterSettings): Promise<Filter> {
    const { sampleRate } = this;
    const recipe = await this.createRecipe(settings);
    const responses = impulseResponses(recipe, sampleRate);
    const gainDb = isLoaded(settings) ? peakGainDb(responses, sampleRate) : 0;
    const excessGainDb = gainDb > LOUD_DB ? gainDb : undefined;
    const normalize = excessGainDb || (isLoaded(settings) && settings.normalize) ? 'peak' : undefined;
    const [response] = normalize ? impulseResponses(recipe, sampleRate, normalize) : responses;
    return { recipe, normalize, excessGainDb, response };
  }

  private async createRecipe(settings: FilterSettings): Promise<Recipe> {
    const { kind } = settings;
    const { sampleRate } = this;
    if (kind === 'equalizer') return equalizerRecipe(settings, sampleRate);
    if (kind === 'hall') return hallRecipe(settings, sampleRate);
    if (kind !== 'file' && kind !== 'text') return edgeRecipe(kind, settings, sampleRate);
    const content = kind === 'text' ? settings.text : this.shelf.get(settings.file);
    if (content === undefined)
      throw new Refusal(`A link cannot include the file itself. Choose ${quote(settings.file)} again.`);
    await sleep(PAINT_TIME);
    return loadedRecipe(content, settings.answers, sampleRate);
  }
}
