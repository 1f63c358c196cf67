import { resample } from 'binfold';
import { html, type TemplateResult } from 'lit-html';
import { hertz } from '../../format.js';
import { downloadWav } from '../../page/download.js';
import { hint, message } from '../../page/form.js';
import { PHASES } from '../phases.js';
import type { Host, View } from '../view.js';
import {
  designResampler,
  FIELDS,
  LISTENING,
  QUALITIES,
  RATES,
  type ResampleDesign,
  type ResampleSettings,
} from './design.js';
import { openResampler } from './graph.js';
import { Recorder } from './recorder.js';

function recordingControls(recorder: Recorder, settings: ResampleSettings, inputRate: number): TemplateResult {
  const { isRecording, seconds } = recorder;
  const { rate, quality, phase } = settings;
  const toggle = (): unknown => (isRecording ? recorder.stop() : recorder.start());
  const download = (): void =>
    downloadWav('binfold', resample(recorder.samples(), inputRate, rate, { quality, phase }), rate);
  const startLabel = seconds > 0 ? 'Replace the recording' : 'Record';
  return html`
    <div class="row">
      <button type="button" id="record" class="wide" @click=${toggle}>${isRecording ? 'Stop recording' : startLabel}</button>
      <output id="recorded" role="timer" aria-label="Length of the recording">${seconds.toFixed(1)} s</output>
    </div>
    <button type="button" id="download" ?disabled=${isRecording || seconds === 0} @click=${download}>
      Download as WAV at ${hertz(rate)}
    </button>
    ${message('record', recorder.problem)}`;
}

/** Resamples the source with a capture node. */
export function createResampleView(host: Host): View<ResampleSettings, ResampleDesign> {
  const { sampleRate } = host.context;
  const recorder = new Recorder(host);
  return {
    title: 'Resample',
    frequencyScale: 'linear',
    fields: FIELDS,
    design: (settings) => designResampler(settings, sampleRate),
    open: openResampler,
    controls: (form) => html`
      ${form.select('rate', 'Output rate', RATES)}
      ${form.select('quality', 'Quality', QUALITIES)}
      ${hint('The dB figure is the attenuation of aliases.')}
      ${form.select('phase', 'Phase', PHASES)}
      ${form.select('listen', 'Listen to', LISTENING)}
      ${form.checkbox('compare', 'Compare with unfiltered resampling')}
      ${recordingControls(recorder, form.settings, sampleRate)}`,
    loseSource() {
      if (recorder.isRecording) recorder.stop('The recording stopped when the microphone was disconnected.');
    },
    leave() {
      if (recorder.isRecording) recorder.stop('The recording stopped when you left this view.');
    },
  };
}
