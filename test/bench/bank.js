import { createFilterBank, designLowpass } from '../../dist/dsp.js';
import { errorDb, exactBand, noise, throughBank } from '../support/signals.js';
import { atLeast, atMost, bankStepOf, check, feeding, printTable, race } from './support/timing.js';

const lowpass = new Float64Array(1024);
lowpass.set(designLowpass({ sampleRate: 48000, passband: 370, stopband: 750, attenuation: 140 }));

function timeBanks(taps) {
  const bands = Array.from({ length: 64 }, (_, band) => ({ frequency: 187.3 + 371.1 * band, decimation: 32, taps }));
  const banks = [{ bands }, { bands: bands.slice(0, 1) }, { bands, method: 'direct' }].map((options) =>
    createFilterBank({ sampleRate: 48000, latencyBudget: Infinity, ...options }),
  );
  const signal = noise(20000);
  for (const bank of banks)
    check(errorDb(throughBank(bank, [signal])[0][0], exactBand(taps, [signal], 187.3 / 48000, 32)[0]) < -110, 'a band');
  return race(banks.map((bank, index) => feeding(bankStepOf(bank), index < 2 ? 2048 : 32)));
}

printTable(
  '64 bands at decimation 32 with 1,024 taps, and no bound on latency',
  [
    'Taps',
    '64 bands, ns',
    'One band, ns',
    "'direct', ns",
    '64 over one',
    'Target',
    "Times faster than 'direct'",
    'Target',
  ],
  [
    ['A low-pass, so that bins are left out', lowpass],
    ['Noise, so that none can be', noise(1024)],
  ].map(([name, taps]) => {
    const [all, one, direct] = timeBanks(taps);
    return [name, all, one, direct, ...atMost(all / one, 12), ...atLeast(direct / all, 15)];
  }),
);
