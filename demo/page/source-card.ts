import { html, nothing, type TemplateResult } from 'lit-html';
import type { Source, SourceName } from '../audio/source.js';
import type { Transport } from '../audio/transport.js';
import { decibels } from '../format.js';
import { type Field, type Options, oneOf } from '../settings/fields.js';
import { caution, dropDown, type Form, filePicker, hint, message } from './form.js';

const SOURCES: Options<SourceName> = [
  ['sweep', 'Sweep and tones'],
  ['plucks', 'Plucked strings'],
  ['noise', 'White noise'],
  ['microphone', 'Microphone'],
];

export const SOURCE_FIELD: Field<SourceName> = oneOf([...SOURCES.map(([name]) => name), 'file'], 'sweep');

/** Draws the controls that choose the source, and that start and pause the audio. */
export function sourceCard(form: Form<{ source: SourceName }>, source: Source, transport: Transport): TemplateResult {
  const { activity, file } = source;
  const chosen = form.settings.source;
  const choose = (name: SourceName): void => {
    source.cancel();
    if (name === 'microphone') source.requestMicrophone();
    else form.change('source', { source: name });
  };
  const toggle = (): void => (transport.isRunning ? transport.pause() : transport.start());
  return html`
    <h2><label for="source">Source</label></h2>
    <div class="row">
      ${dropDown('source', file ? [...SOURCES, ['file', file.name]] : SOURCES, chosen, choose)}
      <button type="button" id="run" class="primary" @click=${toggle}>${transport.isRunning ? 'Pause' : 'Start'}</button>
    </div>
    ${
      chosen === 'microphone'
        ? hint('Opening the microphone turns Listen off. Put on headphones before you turn it on, or it may howl.')
        : html`<button type="button" id="use-microphone" @click=${() => choose('microphone')}>Use the microphone</button>`
    }
    ${
      chosen === 'file' && file?.reductionDb
        ? caution('loud-source', `This file exceeds full scale, so it is turned down by ${decibels(file.reductionDb)}.`)
        : nothing
    }
    ${filePicker('source-file', 'Drop or choose an audio file', (chosenFile) => source.loadFile(chosenFile), 'audio/*')}
    ${
      activity &&
      html`
        <div class="row spread" id="source-activity" role="status">
          ${hint(activity.text)}
          <button type="button" id="cancel-source" @click=${() => source.cancel()}>Stop</button>
        </div>`
    }
    ${source.problem ? message('source', source.problem) : form.message('source')}`;
}
