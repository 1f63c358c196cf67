import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test('chunks match the defining sum, and a band is heard at its output frequency', async () => {
    const { errors, rates, audio } = await run(
      async ({
        createFilterBankNode,
        collect,
        designLowpass,
        errorDb,
        exactBand,
        fitTone,
        join,
        offline,
        play,
        render,
        tone,
      }) => {
        const [context, signal] = [offline(12345), tone(12345, 9100, 48000)];
        const taps = designLowpass({ sampleRate: 48000, passband: 500, stopband: 1500, attenuation: 120 });
        const bands = [
          { frequency: 9187.5, decimation: 7, taps },
          { frequency: 9000.3, decimation: 16, taps, outputFrequency: 2000.3 },
        ];
        const bank = await createFilterBankNode(context, { bands });
        const chunks = collect(bank);
        play(context, [signal]).connect(bank);
        bank.connect(context.destination, 1);
        const [output] = await render(context);
        await bank.flush();
        const error = ({ frequency, decimation }, band) => {
          const [inPhase, quadrature] = exactBand(taps, [signal], frequency / 48000, decimation);
          return errorDb(
            join(chunks.filter((chunk) => chunk.band === band).map(({ data }) => data)),
            [...inPhase].flatMap((value, frame) => [value, quadrature[frame]]),
          );
        };
        return {
          errors: bands.map(error),
          rates: [0, 1].map((band) => chunks.find((chunk) => chunk.band === band).sampleRate),
          audio: fitTone(output.subarray(2000), 2100, 48000),
        };
      },
    );
    expect(Math.max(...errors)).toBeLessThan(-110);
    expect([rates, audio.level]).toEqual([[48000 / 7, 3000], expect.closeTo(1, 4)]);
    expect(audio.rest).toBeLessThan(1e-5);
  });

  test('retuning a live bank keeps the phase continuous', async () => {
    const { largest, first, last, refusal } = await run(
      async ({ createFilterBankNode, collect, join, live, outcome, peak, play, tone, until }) => {
        const context = await live({ sampleRate: 48000 });
        const bank = await createFilterBankNode(context, {
          bands: [{ frequency: 5000, bandwidth: 1000, decimation: 16 }],
        });
        const chunks = collect(bank);
        play(context, [tone(48000, 5100, 48000)], { loop: true }).connect(bank);
        await until(() => chunks.some(({ data }) => peak(data) > 0.4));
        const start = chunks.length + 2;
        for (let step = 1; step <= 11; step++) {
          const count = chunks.length;
          await until(() => chunks.length >= count + 5);
          if (step <= 10) await bank.retune(0, 5000 + 10 * step);
        }
        const values = join(chunks.slice(start).map(({ data }) => data));
        const turns = Array.from({ length: values.length / 2 - 1 }, (_, frame) => {
          const [a, b, c, d] = values.subarray(2 * frame);
          return Math.atan2(a * d - b * c, a * c + b * d);
        });
        // Each step of 10 Hz changes the turn by this much, and a jump would change it further.
        const changes = turns
          .slice(1)
          .map((turn, frame) =>
            Math.min(Math.abs(turn - turns[frame]), Math.abs(turn - turns[frame] + (2 * Math.PI * 10) / 3000)),
          );
        return {
          largest: peak(changes),
          first: turns[0],
          last: turns.at(-1),
          refusal: await outcome(bank.retune(1, 0)),
        };
      },
    );
    expect(largest).toBeLessThan(0.01);
    expect([first, last, refusal]).toEqual([
      expect.closeTo((2 * Math.PI * 100) / 3000, 4),
      expect.closeTo(0, 4),
      expect.stringMatching(/invalid-option/),
    ]);
  });
});
