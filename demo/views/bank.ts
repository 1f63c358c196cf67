import { type Band, createFilterBankNode, type FilterBankNode, type Plan, planFilterBank } from 'binfold';
import { element, hertz, oneAtATime } from '../page.js';
import type { Marker } from '../plots/handle.js';
import { LiveSpectrum, silence } from '../plots/levels.js';
import type { Graph, Host, View } from './view.js';

const MAX_BANDS = 8;
/** In Hz. Its filter's delay fits the first budget. */
const MIN_WIDTH = 250;

export class BankView implements View {
  budget = 70;
  private readonly bandwidth = element<HTMLSelectElement>('#bandwidth');
  private readonly listen = element<HTMLSelectElement>('#listen-bank');
  private readonly add = element<HTMLButtonElement>('#add-band');
  private readonly remove = element<HTMLButtonElement>('#remove-band');
  private readonly frequencies = [1000, 6000, 10000];
  /** Those that were dragged, by band. */
  private widths: (number | undefined)[] = [];
  /** The node, and an analyzer for each band that it has. */
  private running: { bank: FilterBankNode; analyzers: LiveSpectrum[]; shape: Band } | undefined;

  constructor(private readonly host: Host) {
    this.bandwidth.onchange = () => {
      this.widths = [];
      host.placeHandles();
      host.rebuild();
    };
    this.listen.onchange = () => host.rebuild();
    this.add.onclick = () => this.pick((this.frequencies[this.frequencies.length - 1] + 2500) % (host.sampleRate / 2));
    this.remove.onclick = () => {
      this.frequencies.pop();
      this.widths.splice(this.frequencies.length);
      this.change();
    };
    this.listBands();
  }

  private get bands(): Band[] {
    const bandwidth = Number(this.bandwidth.value);
    const decimation = 2 ** Math.floor(Math.log2(this.host.sampleRate / bandwidth / 2.5));
    const heard = this.listen.selectedIndex - 1;
    return this.frequencies.map((frequency, band) => ({
      frequency,
      bandwidth: this.widths[band] ?? bandwidth,
      decimation,
      ...(band === heard && { outputFrequency: bandwidth / 2 + 500 }),
    }));
  }

  plan(latencyBudget: number): Plan {
    // A stream has no audio outputs; on the node, each is one more stage, at the full rate.
    const audio = this.bands.filter((band) => band.outputFrequency).map((band) => ({ ...band, decimation: 1 }));
    const bands = [...this.bands, ...audio].map((band) => ({ ...band, outputFrequency: undefined }));
    return planFilterBank({ sampleRate: this.host.sampleRate, bands, latencyBudget });
  }

  code(latencyBudget: number): string {
    const lines = this.bands.map(
      (band) =>
        `    { ${Object.entries(band)
          .map((entry) => entry.join(': '))
          .join(', ')} },`,
    );
    const heard = this.listen.selectedIndex - 1;
    return `import { createFilterBankNode } from 'binfold';

const bank = await createFilterBankNode(context, {
  bands: [
${lines.join('\n')}
  ],
  latencyBudget: ${latencyBudget},
});
bank.onchunk = ({ band, data }) => console.log(band, data); // I, Q, I, Q…
source.connect(bank);${heard >= 0 ? `\nbank.connect(context.destination, ${heard});` : ''}`;
  }

  async open(input: AudioNode, latencyBudget: number, onOutput: () => void): Promise<Graph> {
    const { context } = input;
    const { bands } = this;
    const rate = context.sampleRate / bands[0].decimation;
    const bank = await createFilterBankNode(context, { bands, latencyBudget });
    const analyzers = bands.map(() => new LiveSpectrum(rate, 'complex'));
    const heard = bands.findIndex((band) => band.outputFrequency);
    this.running = {
      bank,
      analyzers,
      shape: { ...bands[0], bandwidth: Number(this.bandwidth.value), outputFrequency: undefined },
    };
    this.matchBands();
    bank.onchunk = ({ band, data }) => {
      analyzers[band]?.push(data);
      if (band === 0) onOutput();
    };
    input.connect(bank);
    if (heard >= 0) bank.connect(context.destination, heard);
    return {
      node: bank,
      description: `each band's I and Q at ${hertz(rate)}, drawn around its centre`,
      measure: (frequencies) =>
        analyzers.reduce(
          (levels, analyzer, band) => analyzer.read(frequencies, levels, this.frequencies[band]),
          silence(frequencies),
        ),
      close() {
        input.disconnect(bank);
        bank.dispose();
      },
    };
  }

  markers(): Marker[] {
    return this.frequencies.map((_, band) => ({
      name: `Band ${band + 1}`,
      width: () => this.widths[band] ?? Number(this.bandwidth.value),
      resize: this.resizer(band),
      frequency: () => this.frequencies[band],
      move: (frequency) => {
        this.frequencies[band] = Math.round(frequency);
        this.running?.bank.retune(band, this.frequencies[band]).then(() => this.host.describe(), this.host.report);
      },
    }));
  }

  pick(frequency: number): void {
    if (this.add.disabled) return;
    this.frequencies.push(50 * Math.round(frequency / 50));
    this.change();
  }

  /** A width that the bank refuses is taken back. */
  private resizer(band: number): (width: number) => void {
    let accepted = this.widths[band];
    const apply = oneAtATime(async () => {
      const width = this.widths[band] ?? Number(this.bandwidth.value);
      try {
        await this.running?.bank.setBandwidth(band, width);
        accepted = width;
        this.host.report('');
        this.host.describe();
      } catch (error) {
        this.widths[band] = accepted;
        this.host.placeHandles();
        this.host.report(error);
      }
    });
    return (width) => {
      const widest = (0.8 * this.host.sampleRate) / this.bands[band].decimation;
      this.widths[band] = 10 * Math.round(Math.max(MIN_WIDTH, Math.min(widest, width)) / 10);
      apply();
    };
  }

  private listBands(): void {
    const { listen, frequencies } = this;
    const chosen = listen.selectedIndex;
    listen.replaceChildren(new Option('nothing'), ...frequencies.map((_, band) => new Option(`band ${band + 1}`)));
    listen.selectedIndex = chosen > 0 && chosen < listen.length ? chosen : 0;
    this.add.disabled = frequencies.length >= MAX_BANDS;
    this.remove.disabled = frequencies.length <= 1;
  }

  private change(): void {
    this.listBands();
    this.host.placeHandles();
    this.matchBands();
  }

  /** Bands come and go on the running node, so the others play on. */
  private matchBands(): void {
    if (!this.running) return;
    const { frequencies, host } = this;
    const { bank, analyzers, shape } = this.running;
    const changes: Promise<unknown>[] = [];
    while (analyzers.length > frequencies.length) {
      analyzers.pop();
      changes.push(bank.removeBand(analyzers.length));
    }
    while (analyzers.length < frequencies.length) {
      changes.push(bank.addBand({ ...shape, frequency: frequencies[analyzers.length] }));
      analyzers.push(new LiveSpectrum(host.sampleRate / shape.decimation, 'complex'));
    }
    Promise.all(changes).then(() => host.describe(), host.report);
  }
}
