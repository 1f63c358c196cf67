import { html, type TemplateResult } from 'lit-html';
import { downloadWav } from '../../page/download.js';
import { type Form, hint, message } from '../../page/form.js';
import type { Host, View } from '../view.js';
import { designMeasure, type MeasureDesign, type Result } from './design.js';
import { openCorrection } from './graph.js';
import { MeasurementPlots } from './plots.js';
import { FIELDS, HIGHEST, type MeasureSettings, SPEAKERS, type Speaker } from './settings.js';
import { Sweeper } from './sweeper.js';

const HINTS: Record<Speaker, string> = {
  large:
    'A simulated full-range loudspeaker in a small room. You will not hear the sweeps. Tick Listen to hear the source through it.',
  small: 'A laptop in the same room. It cannot play the bass, so the correction leaves the bass alone.',
  own: 'The sweeps play on your loudspeakers. Start with the volume low, and keep quiet until they end.',
};

function sweepControls(sweeper: Sweeper, speaker: Speaker): TemplateResult {
  const { running, failure } = sweeper;
  const toggle = (): unknown => (sweeper.running ? sweeper.stop() : sweeper.measure(speaker));
  const isWaiting = running?.speaker === 'own' && running.progress === undefined;
  return html`
    <div class="row">
      <progress id="progress" value=${running?.progress ?? 0} aria-label="Progress of all sweeps"></progress>
      <button type="button" id="sweep" class="wide" @click=${toggle}>${running ? 'Stop' : 'Play the sweeps'}</button>
    </div>
    ${message('sweep', failure?.speaker === speaker ? failure.text : '')}
    ${hint(isWaiting ? 'Waiting for the microphone…' : HINTS[speaker])}
    ${running && hint('Listen is muted until the sweeps end.')}`;
}

function correctionControls(form: Form<MeasureSettings>, result: Result | undefined): TemplateResult {
  const download = (): void => result && downloadWav('correction', result.correction, result.measurement.sampleRate);
  return html`
    ${form.select('highest', 'Correct up to', HIGHEST)}
    ${form.checkbox('listen', 'Listen')}
    ${form.checkbox('corrected', result ? 'With the correction' : 'With the correction, once measured')}
    <button type="button" id="download-taps" ?disabled=${!result} @click=${download}>Download the taps as WAV</button>`;
}

/** Measures a loudspeaker in a room, and corrects it. */
export function createMeasureView(host: Host): View<MeasureSettings, MeasureDesign> {
  const { sampleRate } = host.context;
  const sweeper = new Sweeper(host);
  let plots: MeasurementPlots | undefined;
  return {
    title: 'Measure',
    frequencyScale: 'logarithmic',
    fields: FIELDS,
    design: (settings) =>
      designMeasure(settings, {
        sampleRate,
        measurement: sweeper.results.get(settings.speaker),
        isMeasuring: sweeper.running !== undefined,
      }),
    open(design, ports) {
      // A measurement ends when the user turns to another loudspeaker.
      if (design.settings.speaker !== sweeper.running?.speaker) sweeper.stop();
      return openCorrection(design, ports);
    },
    controls: (form, design) => html`
      ${form.select('speaker', 'Loudspeaker', SPEAKERS)}
      ${sweepControls(sweeper, form.settings.speaker)}
      ${correctionControls(form, design?.result)}`,
    figures(_, design) {
      plots ??= new MeasurementPlots(sampleRate);
      return plots.figures(design?.result);
    },
    leave: () => sweeper.stop(),
  };
}
