/** A seeded random walk through the demo. After each action, its controls, address, plan, code and sound must agree. */
import { expect, test } from 'vitest';
import { random, reverb, tone } from '../support/signals.js';
import { textFile, useDemo, wavFile } from './demo-page.js';

const openDemo = useDemo();

const SEED = Number(process.env.SEED ?? 2026);
const ACTIONS = 320;

const FILES = [
  wavFile('room.wav', [reverb(6000, 1), reverb(6000, 2)], 44100),
  wavFile(
    'four.wav',
    [1, 2, 3, 4].map((seed) => reverb(2000, seed).map((tap) => tap / 100)),
    48000,
  ),
  wavFile('long.wav', new Float32Array(8000 * 30), 8000),
  textFile('shelf.txt', 'Filter 1: ON HS Fc 3000 Hz Gain -6 dB Q 0.7'),
  textFile('square.txt', '0.5 0.1\n0.2 0.3'),
  textFile('broken.txt', '0.5\noops'),
];
const TEXTS = ['48000', '0.5, 0.5', 'Preamp: -6 dB', 'Preamp: 90 dB', 'hello', ''];
const SOURCES = [wavFile('tone.wav', tone(4800, 1000, 48000, 0, 8), 48000), textFile('notes.txt', 'not audio')];
const LINKS = [
  '#resample?resample.rate=8000&resample.budget=0',
  '#resample?resample.rate=12345&source=microphone',
  '#filter?filter.kind=file&filter.file=gone.wav',
  '#filter?filter.kind=hall&filter.mix=20&bank.budget=1',
  '#bank?bank.bands=C:500:300,A:9000:2000&bank.listen=A',
  '#bank?bank.listen=H',
  '#measure?measure.speaker=small&measure.listen=true',
  '#nowhere',
];

/** Runs in the page. Returns what the page shows. */
function readPage() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const text = (selector) => document.querySelector(selector).textContent;
  const shownValue = (control) => {
    if (control.type === 'checkbox') return control.checked;
    return control.type === 'range' ? Number.parseFloat(control.ariaValueText) : control.value;
  };
  const controls = all('#source, #panel :is(select, [type=checkbox], [type=range])');
  return {
    view: document.querySelector('[role=tab][aria-selected=true]').id.replace('tab-', ''),
    controls: Object.fromEntries(controls.map((control) => [control.id, shownValue(control)])),
    handles: Object.fromEntries(all('[role=slider]').map((each) => [each.ariaLabel, Number(each.ariaValueNow)])),
    bands: all('#bands b').map((name) => name.textContent),
    file: document.querySelector('#kind [value=file]')?.textContent,
    plan: text('#plan'),
    code: text('#code'),
  };
}

/** For each view, the pieces of code that its controls call for. */
const EXPECTED_CODE = {
  resample: ({ controls: { rate, quality, phase, listen } }) => [
    `sampleRate: ${rate},`,
    `quality: '${quality}'`,
    `phase: '${phase}'`,
    listen === 'binfold' ? 'monitor: true' : 'source.connect(capture);',
  ],
  filter({ controls: { kind, phase, decay, mix, normalize, shelfFrequency, routing, layout }, handles }) {
    if (kind === 'hall') return ['designReverb(', `decay: ${decay},`, `mix: ${mix / 100},`];
    if (kind === 'file' || kind === 'text') {
      return [
        kind === 'file' ? '`file`' : 'const text',
        normalize && "normalize: 'peak'",
        shelfFrequency && `shelfFrequency: '${shelfFrequency}'`,
        layout && `layout: '${layout}'`,
        routing && (routing === 'true-stereo' ? 'matrix:' : '[0, 1].map'),
      ];
    }
    const values = Object.values(handles);
    const call = [`design${kind[0].toUpperCase()}${kind.slice(1)}(`, `phase: '${phase}'`];
    if (kind === 'equalizer') return [...call, ...values.map((gain) => `, ${gain}]`)];
    return [...call, `passband: ${values.length === 2 ? `[${values.join(', ')}]` : values[0]},`];
  },
  bank: ({ controls: { listen }, handles, bands }) => [
    ...bands.map(
      (name) => new RegExp(`frequency: ${handles[name]}, bandwidth: ${handles[`Width of ${name}`]},.*${name}`),
    ),
    listen === 'nothing'
      ? /source.connect\(bank\);$/
      : `destination, ${bands.indexOf(`Band ${listen}`)}); // Band ${listen}`,
  ],
  measure: ({ controls: { highest, corrected } }) => [`[40, ${highest}]`, corrected ? 'taps: correction' : 'taps: [1]'],
};

/** The page adds the delay of the taps to the plan. That part is checked against the impulse response elsewhere. */
const withoutTapDelay = (plan) => plan.replace(/^Latency.*in the filter/, '');

async function expectAgreement(demo, shown, hash) {
  const { view, controls, code, plan, bands } = shown;
  for (const piece of EXPECTED_CODE[view](shown).filter(Boolean)) expect(code).toMatch(piece);
  expect(1000 * code.match(/latencyBudget: ([\d.]+)/)[1]).toBeCloseTo(controls.budget, 6);
  expect(code.match(/frequency:/g) ?? []).toHaveLength(bands.length);
  expect(code.includes('normalize')).toBe(controls.normalize === true);

  const [name, query] = hash.slice(1).split('?');
  expect(name).toBe(view);
  for (const [parameter, value] of new URLSearchParams(query)) {
    const id = parameter.replace(`${view}.`, '');
    if (id in controls) expect(String(controls[id]), parameter).toBe(value);
  }

  // The Measure view's code needs a room, so it is not run. The walk never completes a measurement.
  if (view === 'measure') return expect(plan).toMatch(/ 1 tap$/);
  const file = FILES.find(({ name }) => shown.file?.startsWith(name));
  const built = (await demo.runCode(file)).plan;
  if (view === 'filter') expect(withoutTapDelay(plan)).toBe(withoutTapDelay(built));
  else expect(plan).toBe(built);
}

/** Returns the actions that a user could take. An action returns false if its control is not on the page. */
function createActions(demo, next) {
  const { page } = demo;
  const pick = (list) => list[Math.floor(next() * list.length)];
  const onAny = (selector, act) => async () => {
    const candidates = await page.locator(`${selector} >> visible=true`).all();
    return candidates.length > 0 && act(pick(candidates));
  };
  const click = (selector) => onAny(selector, (button) => button.click());
  const select = onAny('select', async (list) => {
    const values = await list.evaluate(({ options }) => [...options].map(({ value }) => value));
    await list.selectOption(pick(values));
  });
  const slide = onAny('[type=range]', (range) => range.press(pick(['Home', 'End', 'PageDown', 'ArrowRight'])));
  const drag = onAny('[role=slider]', async (handle) =>
    demo.drag(await handle.getAttribute('aria-label'), 400 * (next() - 0.5), 80 * (next() - 0.5)),
  );
  return {
    select,
    selectAgain: select,
    slide,
    drag,
    tick: click('[type=checkbox]:enabled'),
    tab: click('[role=tab]'),
    pause: click('#run'),
    offer: click('.message button'),
    button: click(':is(#add-band, .remove, #record):enabled'),
    key: onAny('[role=slider]', (handle) => handle.press(pick(['PageUp', 'PageDown', 'ArrowLeft']))),
    file: onAny('#file', (input) => input.setInputFiles(pick(FILES))),
    fileAgain: onAny('#file', (input) => input.setInputFiles(pick(FILES))),
    text: onAny('#text', () => demo.paste(pick(TEXTS))),
    sweep: onAny('#sweep', (button) => button.dblclick({ delay: 100 })),
    source: () => next() < 0.4 && demo.play(pick(SOURCES)),
    link: () => next() < 0.6 && demo.navigate(pick(LINKS)),
    // Two entries can have the same address, if a link was corrected to it. Going back then fires no event.
    back: () =>
      page
        .evaluate(() => {
          const entries = navigation.entries();
          const previous = entries[navigation.currentEntry.index - 1];
          return Boolean(previous) && previous.url !== location.href;
        })
        .then((canGo) => canGo && demo.navigate(-1)),
    // Several changes in one task, so that the later ones arrive while the first is being applied.
    burst: () =>
      page.evaluate(
        (fractions) => {
          for (const [which, entry] of fractions) {
            const lists = document.querySelectorAll('#panel select');
            const list = lists[Math.floor(which * lists.length)];
            list.selectedIndex = Math.floor(entry * list.length);
            list.dispatchEvent(new Event('change'));
          }
        },
        [0, 1, 2, 3].map(() => [next(), next()]),
      ),
  };
}

test(`the page agrees with itself after each of ${ACTIONS} random actions`, { timeout: 900_000 }, async () => {
  const demo = await openDemo('');
  const { page } = demo;
  const next = random(SEED);
  const actions = Object.entries(createActions(demo, next));
  const taken = [];
  const shownAt = new Map();
  const seen = new Set();
  while (taken.length < ACTIONS) {
    const [name, act] = actions[Math.floor(next() * actions.length)];
    if ((await act()) === false) continue;
    await page.waitForSelector('#source-activity', { state: 'detached' });
    await demo.idle();
    const [shown, hash, messages] = [await page.evaluate(readPage), await demo.hash(), await demo.messages()];
    const isPaused = await page.evaluate("spy.context.state !== 'running'");
    const place = `${hash} ${shown.controls.listen}`;
    taken.push(`${name} → ${hash}`);
    try {
      expect(page.errors).toEqual([]);
      await expectAgreement(demo, shown, hash);
      // The address holds all settings except Listen, so the two together must always show the same page.
      expect(shown).toEqual(shownAt.get(place) ?? shown);
      expect(messages.join()).not.toMatch(/latencyBudget|\d s,? but|did not work|undefined/);
      if (!isPaused && [false, 'nothing'].includes(shown.controls.listen)) await demo.hearing().toBeLessThan(1e-4);
    } catch (error) {
      error.message += `\nAfter action ${taken.length}:\n${taken.slice(-5).join('\n')}`;
      throw error;
    }
    shownAt.set(place, shown);
    for (const event of [name, shown.view, isPaused && 'paused', messages.length > 0 && 'refused']) seen.add(event);
  }
  expect([...seen]).toEqual(
    expect.arrayContaining(['resample', 'filter', 'bank', 'measure', 'paused', 'refused', 'file', 'tab', 'back']),
  );
  expect(await page.evaluate('spy.loudest')).toBeLessThanOrEqual(1);
});
