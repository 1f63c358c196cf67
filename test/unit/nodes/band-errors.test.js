import { createFilterBank, createFilterBankNode, planFilterBank } from 'binfold';
import { expect, test, vi } from 'vitest';
import { designTransitions } from '../../../src/design/transitions.js';
import { decibels, tone } from '../../support/signals.js';
import { simulatedContext } from '../../support/simulated-context.js';

vi.mock('../../../src/design/transitions.js', { spy: true });

const BAND = { frequency: 9000, bandwidth: 2000, decimation: 8 };
const HEARD = { frequency: 9000, bandwidth: 2000, outputFrequency: 3000 };
const createNode = (bands, options) => createFilterBankNode(simulatedContext(), { bands, ...options });

test.each([
  [{ frequency: Number.NaN }, 'frequency'],
  [{ decimation: undefined }, 'decimation'],
  [{ bandwidth: 6000 }, 'bandwidth'],
  [{ bandwidth: undefined }, 'bandwidth'],
  [{ taps: [1] }, 'bandwidth'],
  [{ stopbandWidth: 2000 }, 'stopbandWidth'],
  [{ stopbandWidth: 10001 }, 'stopbandWidth'],
  [{ stopbandWidth: '3000' }, 'stopbandWidth'],
  [{ stopbandWidth: null }, 'stopbandWidth'],
  [{ stopbandWidth: Number.NaN }, 'stopbandWidth'],
  [{ stopbandWidth: 3000, bandwidth: undefined, taps: [1] }, 'stopbandWidth'],
  [{ stopbandWidth: 2000.001 }, 'stopbandWidth', 'limit-exceeded'],
  [{ bandwidth: 0.001 }, 'bandwidth', 'limit-exceeded'],
  [{ outputFrequency: 24001 }, 'outputFrequency'],
])("a band with %j is refused, and the error's option is its %s", async (change, name, code = 'invalid-option') => {
  const [bands, error] = [[BAND, BAND, { ...BAND, ...change }], { code, option: `bands[2].${name}` }];
  expect(() => createFilterBank({ sampleRate: 48000, bands })).toThrow(expect.objectContaining(error));
  await expect(createNode(bands)).rejects.toMatchObject(error);
  await expect((await createNode([BAND])).addBand(bands[2])).rejects.toMatchObject({ code, option: `band.${name}` });
});

test('the widest stopbandWidth that an error names is accepted', () => {
  const plan = (stopbandWidth) =>
    planFilterBank({ sampleRate: 44100, bands: [{ ...BAND, decimation: 11, stopbandWidth }] });
  expect(() => plan(7000)).toThrow(/at most 6018.18 Hz/);
  expect(plan(6018.18).filterDelay).toBeLessThan(plan(undefined).filterDelay);
});

test.each([
  ['retune', [1, 100], { option: 'index', choices: [0, 2] }],
  ['removeBand', [3], { option: 'index', choices: [0, 2] }],
  ['retune', [0, '100'], { option: 'frequency' }],
  ['setOutputFrequency', [2, 100], { option: 'index' }],
  ['setOutputFrequency', [0, -1], { option: 'frequency' }],
  ['setOutputFrequency', [0], { option: 'frequency' }],
  ['setBandwidth', [2, 9000], { option: 'bandwidth' }],
  ['setBandwidth', [0, { bandwidth: 900 }], { option: 'bandwidth' }],
  ['setBandwidth', [0, 2000, 2500], { option: 'options' }],
  ['setBandwidth', [0, 2000, { stopbandWidth: 500 }], { option: 'stopbandWidth' }],
  ['setBandwidth', [0, 2000, { stopbandWidth: 2050 }], { code: 'latency-budget', option: 'latencyBudget' }],
  ['addBand', [HEARD], { option: 'outputs' }],
])('%s with %j is refused with %j, and changes nothing', async (method, values, details) => {
  const node = await createNode([HEARD, BAND, BAND]);
  await node.removeBand(1);
  const { plan } = node;
  await expect(node[method](...values)).rejects.toMatchObject({ code: 'invalid-option', ...details });
  expect(node.plan).toBe(plan);
});

test('no filter is designed before all options and limits have been checked', async () => {
  const narrow = Array.from({ length: 20 }, (_, band) => ({ ...BAND, bandwidth: 0.5 + band / 1000 }));
  designTransitions.mockClear();
  await expect(createNode(narrow)).rejects.toMatchObject({ code: 'limit-exceeded', message: /in all/ });
  for (const wrong of [{ chunkDuration: 0 }, { latencyBudget: -1 }, { outputs: -1 }])
    await expect(createNode([BAND], wrong)).rejects.toMatchObject({ option: Object.keys(wrong)[0] });
  await expect(createNode([BAND, {}])).rejects.toMatchObject({ option: 'bands[1].frequency' });
  await expect(createNode(Array(1025).fill(BAND))).rejects.toMatchObject({ code: 'limit-exceeded', option: 'bands' });
  expect(designTransitions).not.toHaveBeenCalled();
  await createNode([BAND, BAND]);
  expect(designTransitions).toHaveBeenCalledOnce();
});

test('quality needs only an attenuation', () => {
  const create = (quality) => createFilterBank({ sampleRate: 48000, bands: [BAND], quality });
  const bank = create({ attenuation: 70 });
  const [[inPhase, quadrature]] = bank.process(tone(9600, 10600, 48000));
  expect(decibels(2 * Math.hypot(inPhase.at(-1), quadrature.at(-1)))).toBeLessThan(-70);
  expect(bank.plan.filterDelay).toBeLessThan(0.7 * create('high').plan.filterDelay);
  expect(bank.plan).toEqual(create({ attenuation: 70, passband: 0.5 }).plan);
  expect(() => create({})).toThrow(expect.objectContaining({ option: 'quality.attenuation' }));
});
