import {
  convolve,
  createCaptureNode,
  createFilterNode,
  designBandpass,
  designBandstop,
  designEqualizer,
  designHighpass,
  designLowpass,
  designReverb,
  type FilterNode,
  type Plan,
  planFilter,
} from 'binfold';
import type { ImpulseResponse } from 'binfold/io';
import { element, messageOf, oneAtATime, onFile, selectFile } from '../page.js';
import { CurvePlot, type Point } from '../plots/curve.js';
import type { Marker } from '../plots/handle.js';
import { type Levels, LiveSpectrum, responseLevels } from '../plots/levels.js';
import { type Loaded, loadResponse, MAX_TAP_COUNT } from '../response-file.js';
import type { Graph, Host, View } from './view.js';

/** An edge's transition is this share of its frequency wide. */
const TRANSITION = 0.15;

const DESIGNS = {
  bandpass: ['designBandpass', designBandpass],
  bandstop: ['designBandstop', designBandstop],
  lowpass: ['designLowpass', designLowpass],
  highpass: ['designHighpass', designHighpass],
} as const;

type Kind = keyof typeof DESIGNS;

const EDGE_HINT = 'Drag the edges on the input spectrum, or focus one and use the arrow keys.';
const HINTS: Record<string, string | undefined> = {
  equalizer: 'Drag the points of the curve, or focus one and use the arrow keys.',
  room: 'Tick Listen, and take the plucked strings or the microphone as the source.',
  file: '',
};

export class FilterView implements View {
  readonly logarithmic = true;
  budget = 0;
  private readonly kind = element<HTMLSelectElement>('#kind');
  private readonly normalize = element<HTMLInputElement>('#normalize');
  private readonly listen = element<HTMLInputElement>('#listen-filter');
  private readonly settings = element<HTMLTextAreaElement>('#settings');
  private readonly edges = [400, 4000];
  private readonly points: Point[] = [
    [120, 6],
    [400, -4],
    [1000, 0],
    [4000, 5],
    [12000, -6],
  ];
  private curve: CurvePlot | undefined;
  private file: Loaded | undefined;
  /** Of files that load at once, the last counts. */
  private loads = 0;
  private taps: ImpulseResponse | Float64Array;
  private filter: FilterNode | undefined;
  private readonly change = oneAtATime(() => this.apply());

  constructor(private readonly host: Host) {
    this.taps = this.design();
    this.showKind();
    this.kind.onchange = () => this.changeKind();
    this.normalize.onchange = () => host.rebuild();
    this.settings.oninput = () => this.takeText(this.settings.value);
    onFile(element('#response-file'), (file) => this.takeFile(file));
  }

  plan(latencyBudget: number): Plan {
    return planFilter({ taps: this.taps, channels: 2, sampleRate: this.host.sampleRate, latencyBudget });
  }

  code(latencyBudget: number): string {
    const creation = `const filter = await createFilterNode(context, {
  taps,${this.normalize.checked ? '\n  normalize: true,' : ''}
  latencyBudget: ${latencyBudget},
});
source.connect(filter).connect(context.destination);`;
    if (this.kind.value === 'equalizer') {
      return `import { createFilterNode, designEqualizer } from 'binfold';

const taps = designEqualizer({
  sampleRate: context.sampleRate,
  curve: ${JSON.stringify(this.points).replaceAll(',', ', ')},
  phase: 'minimum',
});
${creation}`;
    }
    if (this.kind.value === 'file' && this.file?.curveOptions) {
      const options = Object.entries(this.file.curveOptions).map(([name, value]) => `, { ${name}: '${value}' }`);
      return `import { createFilterNode, designEqualizer } from 'binfold';
import { readCurve } from 'binfold/io';

const taps = designEqualizer({
  sampleRate: context.sampleRate,
  curve: readCurve(text${options.join('')}),
  phase: 'minimum',
  maxTapCount: ${MAX_TAP_COUNT},
});
${creation}`;
    }
    if (this.kind.value === 'room') {
      return `import { createFilterNode, designReverb } from 'binfold';

const taps = designReverb({ sampleRate: context.sampleRate, decay: 2 });
${creation}`;
    }
    if (this.kind.value === 'file') {
      return `import { createFilterNode } from 'binfold';
import { loadImpulseResponse } from 'binfold/io';

const taps = await loadImpulseResponse(file);
${creation}`;
    }
    const [name] = DESIGNS[this.kind.value as Kind];
    const [passband, stopband] = this.bands().map((edges) => JSON.stringify(edges).replace(',', ', '));
    return `import { createFilterNode, ${name} } from 'binfold';

const taps = ${name}({
  sampleRate: context.sampleRate,
  passband: ${passband},
  stopband: ${stopband},
});
${creation}`;
  }

  async open(input: AudioNode, latencyBudget: number, onOutput: () => void): Promise<Graph> {
    const { context } = input;
    const { sampleRate } = context;
    const normalize = this.normalize.checked;
    const filter = await createFilterNode(context, { taps: this.taps, channels: 2, normalize, latencyBudget });
    const capture = await createCaptureNode(context, { sampleRate });
    const volume = new GainNode(context, { gain: Number(this.listen.checked) });
    const analyzer = new LiveSpectrum(sampleRate);
    let response: { taps: unknown; levels: Levels } | undefined;
    this.filter = filter;
    this.listen.onchange = () => volume.gain.setTargetAtTime(Number(this.listen.checked), context.currentTime, 0.01);
    capture.onchunk = ({ data }) => {
      analyzer.push(data);
      onOutput();
    };
    input.connect(filter).connect(volume).connect(context.destination);
    filter.connect(capture);
    return {
      node: filter,
      description: 'through the filter',
      measure: (frequencies) => analyzer.read(frequencies),
      overlay: (frequencies) => {
        const { taps } = this;
        if (response?.taps !== taps) {
          const impulse = Float32Array.of(1);
          const [heard] = convolve([impulse, impulse], taps, { sampleRate, normalize });
          response = { taps, levels: responseLevels(heard, sampleRate, frequencies) };
        }
        return { name: "the filter's response", levels: response.levels, onInput: true };
      },
      close() {
        input.disconnect(filter);
        volume.disconnect();
        filter.dispose();
        capture.dispose();
      },
    };
  }

  markers(): Marker[] {
    const { edges } = this;
    const shown = { bandpass: [0, 1], bandstop: [0, 1], lowpass: [1], highpass: [0] }[this.kind.value] ?? [];
    return shown.map((index) => ({
      name: index === 0 ? 'Lower edge' : 'Upper edge',
      width: () => 0,
      frequency: () => edges[index],
      move: (frequency) => {
        const [least, most] = [
          [60, 0.28],
          [90, 0.42],
        ][index];
        edges[index] = Math.round(Math.max(least, Math.min(most * this.host.sampleRate, frequency)));
        // The edges keep room for their transitions: one stops at the other, or pushes it if that is hidden.
        const moved = shown.length === 2 ? index : 1 - index;
        edges[moved] =
          moved === 0 ? Math.min(edges[0], Math.floor(edges[1] / 1.5)) : Math.max(edges[1], Math.ceil(1.5 * edges[0]));
        this.change();
      },
    }));
  }

  async takeFile(file: File): Promise<void> {
    const turn = ++this.loads;
    try {
      const loaded = await loadResponse(file, this.host.sampleRate);
      if (turn !== this.loads) return;
      this.file = loaded;
    } catch (error) {
      return turn === this.loads ? this.host.report(`${file.name}: ${messageOf(error)}`) : undefined;
    }
    selectFile(this.kind, file);
    // A room's response is loud, and coefficients and settings mean their gain.
    this.normalize.checked = !this.file.curveOptions && this.file.taps.channels[0].length > 8192;
    this.changeKind();
  }

  takeText(text: string): void {
    if (this.settings.value !== text) this.settings.value = text;
    if (text.trim()) void this.takeFile(new File([text], 'Pasted text'));
  }

  /** The passband's and the stopband's edges. */
  private bands(): (number | number[])[] {
    const [low, high] = this.edges;
    const [below, above] = [1 - TRANSITION, 1 + TRANSITION].map(
      (share) => (frequency: number) => Math.round(share * frequency),
    );
    return {
      bandpass: [
        [low, high],
        [below(low), above(high)],
      ],
      bandstop: [
        [low, high],
        [above(low), below(high)],
      ],
      lowpass: [high, above(high)],
      highpass: [low, below(low)],
    }[this.kind.value as Kind];
  }

  private design(): ImpulseResponse | Float64Array {
    if (this.kind.value === 'file' && this.file) return this.file.taps;
    const { sampleRate } = this.host;
    if (this.kind.value === 'room') return designReverb({ sampleRate, decay: 2 });
    if (this.kind.value === 'equalizer') return designEqualizer({ sampleRate, curve: this.points, phase: 'minimum' });
    const [passband, stopband] = this.bands() as never[];
    return DESIGNS[this.kind.value as Kind][1]({ sampleRate, passband, stopband });
  }

  private showKind(): void {
    const figure = element('#equalizer');
    element('#filter-hint').textContent = HINTS[this.kind.value] ?? EDGE_HINT;
    figure.hidden = this.kind.value !== 'equalizer';
    if (!figure.hidden) this.curve ??= new CurvePlot(figure, this.points, this.host.sampleRate, this.change);
  }

  private changeKind(): void {
    if (this.kind.value !== 'file') this.normalize.checked = false;
    this.taps = this.design();
    this.showKind();
    this.host.placeHandles();
    this.host.rebuild();
  }

  private async apply(): Promise<void> {
    this.taps = this.design();
    await this.filter?.setTaps(this.taps).then(() => this.host.describe(), this.host.report);
  }
}
