import { expect, test } from 'vitest';

const DSP = [
  'BinfoldError',
  'convolve',
  'createFilter',
  'createFilterBank',
  'createPcmConverter',
  'createPcmStream',
  'createRateBridge',
  'createResampler',
  'createSpectrumAnalyzer',
  'describePlan',
  'designBandpass',
  'designBandstop',
  'designCrossover',
  'designEqualizer',
  'designHighpass',
  'designHilbert',
  'designLowpass',
  'designReverb',
  'evaluateFilter',
  'minimumPhase',
  'planFilter',
  'planFilterBank',
  'planResampler',
  'resample',
  'upfirdn',
];

// Whatever is released must keep working, so each addition here is a promise.
test.each([
  [
    'binfold',
    await import('binfold'),
    [
      ...DSP,
      'createCaptureNode',
      'createConvolverNode',
      'createFilterBankNode',
      'createFilterNode',
      'createPlayerNode',
    ],
  ],
  ['binfold/dsp', await import('binfold/dsp'), DSP],
  [
    'binfold/analysis',
    await import('binfold/analysis'),
    [
      'BinfoldError',
      'additionsPerOutput',
      'analyzeBlockFilter',
      'estimateOptimum',
      'multiplicationsPerOutput',
      'optimalFftSize',
    ],
  ],
  [
    'binfold/io',
    await import('binfold/io'),
    [
      'BinfoldError',
      'decodeBase64',
      'decodePcm',
      'decodeWav',
      'encodeBase64',
      'encodePcm',
      'encodeWav',
      'loadImpulseResponse',
      'readCurve',
      'readImpulseResponse',
    ],
  ],
  [
    'binfold/measure',
    await import('binfold/measure'),
    [
      'BinfoldError',
      'analyzeSweep',
      'correlate',
      'deconvolve',
      'designCorrection',
      'designSweep',
      'findDelay',
      'frequencyResponse',
      'measureResponse',
    ],
  ],
])('%s exports exactly this', async (_, entry, names) => {
  expect(Object.keys(entry).sort()).toEqual(names.toSorted());
});
