import { kaiserShapes, resamplerPlans } from 'virtual:precomputed';
import { createCaptureNode, createPlayerNode } from 'binfold';
import { expect, test, vi } from 'vitest';
import { chooseResamplerPlan } from '../../../src/planner/resampler-plan.js';
import { embed } from '../../../tools/embed.js';
import { importSource } from '../../../tools/import-source.js';
import { COMMON_CAPTURES, COMMON_PLAYERS } from '../../../tools/precompute.js';
import { simulatedContext } from '../../support/simulated-context.js';

vi.mock('../../../src/planner/resampler-plan.js', { spy: true });

const emptyTables = {
  name: 'empty-tables',
  load: (id) => (id === '\0virtual:precomputed' ? 'export const kaiserShapes = {}, resamplerPlans = {};' : undefined),
};
const computed = await importSource(['index.ts', 'design/kaiser.ts'], [emptyTables, embed()]);

test('the precomputed Kaiser windows equal the computed ones', () => {
  expect(Object.keys(kaiserShapes)).toContain('121.5');
  for (const [attenuation, shape] of Object.entries(kaiserShapes))
    expect(shape).toEqual(computed.kaiserShape(Number(attenuation)));
});

test('each common capture and player gets a precomputed plan, which equals the result of the planner', async () => {
  expect(Object.keys(resamplerPlans).length).toBe(COMMON_CAPTURES.length + COMMON_PLAYERS.length);
  vi.mocked(chooseResamplerPlan).mockClear();
  for (const { inputRate, outputRate, phase } of COMMON_CAPTURES) {
    const context = simulatedContext(inputRate);
    const { plan } = await createCaptureNode(context, { sampleRate: outputRate, format: 'int16', phase });
    expect(plan).toEqual(computed.planResampler({ inputRate, outputRate, phase }));
  }
  for (const options of COMMON_PLAYERS) {
    const { plan } = await createPlayerNode(simulatedContext(options.outputRate), { sampleRate: options.inputRate });
    expect(plan).toEqual(computed.planResampler(options));
  }
  expect(chooseResamplerPlan).not.toHaveBeenCalled();
});

test.each([
  { channels: 2 },
  { quality: 'best' },
  { latencyBudget: 0.007 },
  { backend: 'fft.js' },
  { precision: 'double' },
])('a capture with %o gets a plan of its own', async (options) => {
  const context = simulatedContext(44100);
  const { plan } = await createCaptureNode(context, { sampleRate: 16000, ...options });
  expect(plan).toEqual(computed.planResampler({ inputRate: 44100, outputRate: 16000, ...options }));
  expect(Object.values(resamplerPlans)).not.toContainEqual(plan);
});
