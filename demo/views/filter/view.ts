import { hertz } from '../../format.js';
import type { Host, View } from '../view.js';
import { filterControls, loadFile, offerText } from './controls.js';
import { CurvePlot } from './curve-plot.js';
import { type FilterDesign, FilterDesigner } from './design.js';
import { openFilter } from './graph.js';
import { createFields, EDGES, type FilterSettings, moveEdge, movePoint } from './settings.js';
import { Shelf } from './shelf.js';

/** Filters the source with designed taps, a reverb, or the contents of a file. */
export function createFilterView({ context: { sampleRate } }: Host): View<FilterSettings, FilterDesign> {
  const shelf = new Shelf();
  const designer = new FilterDesigner(shelf, sampleRate);
  let curve: CurvePlot | undefined;
  return {
    title: 'Filter',
    frequencyScale: 'logarithmic',
    fields: createFields(sampleRate),
    design: (settings) => designer.design(settings),
    open: openFilter,
    controls: (form, design) => filterControls(form, shelf, design),
    figures(form) {
      if (form.applied.kind !== 'equalizer') return undefined;
      curve ??= new CurvePlot(sampleRate);
      return curve.figure(form.settings.points, (index, to) =>
        form.change('plot', ({ points }) => ({ points: movePoint(points, index, to, sampleRate) }), `point ${index}`),
      );
    },
    markers: (form) =>
      (EDGES[form.applied.kind] ?? []).map((edge) => ({
        name: edge === 'low' ? 'Lower edge' : 'Upper edge',
        label: hertz(form.settings[edge]),
        frequency: form.settings[edge],
        move: (to) => form.change('plot', (settings) => moveEdge(settings, edge, to, sampleRate), edge),
      })),
    drop: (form, file) => loadFile(form, shelf, file),
    paste: offerText,
  };
}
