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
  'describePlan',
  'designBandpass',
  'designBandstop',
  'designCrossover',
  'designEqualizer',
  'designHighpass',
  'designLowpass',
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
    import('binfold'),
    [
      ...DSP,
      'createCaptureNode',
      'createConvolverNode',
      'createFilterBankNode',
      'createFilterNode',
      'createPlayerNode',
    ],
  ],
  ['binfold/dsp', import('binfold/dsp'), DSP],
  [
    'binfold/analysis',
    import('binfold/analysis'),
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
    import('binfold/io'),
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
    import('binfold/measure'),
    [
      'BinfoldError',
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
  expect(Object.keys(await entry).sort()).toEqual(names.toSorted());
});
