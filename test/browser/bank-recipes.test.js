/** Runs the recipes of the pages on filter banks and the radio, as they are printed. */
import { describe, expect, test } from 'vitest';
import { bundleExample } from '../support/examples.js';
import { BROWSERS } from '../support/programs.js';
import { levelOf, RADIO_RATE, STATIONS } from '../support/radio.js';
import { decibels } from '../support/signals.js';
import { usePages } from '../support/suite.js';

const exported = { shifter: 'shiftBy', 'radio-page': 'listenTo, worker', 'radio-worker': '' };
const routes = Object.fromEntries(
  Object.entries(exported).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
);

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes });

  test.each([
    [undefined, 1300],
    [7, 307],
  ])('the shifter, with its slider at %s, turns 300 Hz into %i Hz and nothing else', async (shift, frequency) => {
    const { level, rest, warnings } = await run(
      async ({ fitTone, importExample, offline, play, render, tone }, [hertz, expected]) => {
        const [context, warnings] = [offline(14400), []];
        console.warn = (message) => warnings.push(message);
        const source = play(context, [tone(14400, 300, 48000)]);
        const { shiftBy } = await importExample('shifter', { context, source });
        if (hertz) await shiftBy(hertz);
        return { ...fitTone((await render(context))[0].subarray(9600), expected, 48000), warnings };
      },
      [shift, frequency],
    );
    expect([level, warnings]).toEqual([expect.closeTo(1, 3), []]);
    expect(decibels(rest)).toBeLessThan(-100);
  });

  test('the radio demodulates each station, plays the chosen one, and draws the stations where they are', async () => {
    const { stations, heard, rows } = await run(
      async ({ collect, fitTone, importExample, join, offline, render, until }) => {
        const { broadcast, STATIONS } = await importExample('support/radio');
        const canvas = document.body.appendChild(Object.assign(document.createElement('canvas'), { width: 1024 }));
        const [context, socket] = [offline(9600), {}];
        const { listenTo, worker } = await importExample('radio-page', { context, socket });
        listenTo(1);
        const messages = collect(worker, 'message');
        const bytes = broadcast(600_000);
        // Odd lengths cut frames in two, and the shortest messages give no audio.
        const lengths = [1, 65537, 2, 131071, 32768];
        let sent = 0;
        for (let at = 0; at < bytes.length; at += lengths[sent++ % 5])
          socket.onmessage({ data: bytes.slice(at, at + lengths[sent % 5]).buffer });
        await until(() => messages.length === sent);
        const audioOf = (index) => join(messages.map(({ data }) => data.stations[index])).subarray(1600, 6400);
        const [output] = await render(context);
        const { data } = canvas.getContext('2d').getImageData(0, 0, 1024, 8);
        return {
          stations: [0, 1, 2].map((index) => fitTone(audioOf(index), STATIONS[index].tone, 32000)),
          // The window is short, because a live player may change its speed slightly.
          heard: fitTone(output.subarray(7200, 7680), 1000, 48000).level,
          rows: Array.from({ length: 8 }, (_, row) =>
            Array.from({ length: 1024 }, (_, bin) => data[4 * (1024 * row + bin)]),
          ),
        };
      },
    );
    for (const [index, { level, rest }] of stations.entries()) {
      expect(Math.abs(decibels(level / levelOf(STATIONS[index])))).toBeLessThan(0.1);
      expect(decibels(rest / level)).toBeLessThan(-45);
    }
    expect(heard).toBeCloseTo(levelOf(STATIONS[1]), 2);
    const brightness = (row, offset) => {
      const bin = Math.round(512 + (1024 * offset) / RADIO_RATE);
      return Math.max(...row.slice(bin - 25, bin + 25));
    };
    for (const row of rows.slice(0, 7)) {
      for (const { offset } of STATIONS) expect(brightness(row, offset)).toBeGreaterThan(110);
      for (const offset of [-300_000, -100_000, 1_000_000]) expect(brightness(row, offset)).toBeLessThan(50);
    }
    expect(Math.max(...rows[7])).toBe(0);
  });
});
