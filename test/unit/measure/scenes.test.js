/** Simulated measurements, from a good room to a ruined take. SCENES sets their number, and FIRST_SCENE the first seed. */
import { expect, test } from 'vitest';
import { judge } from './judge.js';
import { createScene } from './scenes.js';

const [COUNT, FIRST] = [Number(process.env.SCENES ?? 36), Number(process.env.FIRST_SCENE ?? 0)];
/** The accidents that leave no second take to measure with, and the `option` that their refusals may have. */
const FATAL = { 'lost microphone': ['input.active', 'sweeps'], 'no sweep': ['output'] };
const scenes = Array.from({ length: COUNT }, (_, index) => createScene(FIRST + index));
const outcomes = [];

test.each(scenes)('scene $seed ($loudspeaker, accident: $accident) is right or is refused', (scene) => {
  const outcome = judge(scene);
  outcomes.push({ ...outcome, accident: scene.accident });
  expect(outcome.faults, JSON.stringify(outcome)).toEqual([]);
  if (scene.accident === 'no sweep' || (scene.accident in FATAL && outcome.refusal))
    expect(FATAL[scene.accident]).toContain(outcome.refusal);
});

test('98 % of the scenes with no accident are measured, and 90 % of those with one spoiled take', ({ skip }) => {
  skip(outcomes.length < COUNT, 'only some scenes were run');
  const measured = (isOfKind) => {
    const ofKind = outcomes.filter(({ accident }) => isOfKind(accident));
    return ofKind.filter(({ refusal }) => !refusal).length / ofKind.length;
  };
  expect(measured((accident) => !accident)).toBeGreaterThanOrEqual(0.98);
  expect(measured((accident) => accident && !(accident in FATAL))).toBeGreaterThanOrEqual(0.9);
});
