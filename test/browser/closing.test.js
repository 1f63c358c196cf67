/** Contexts that are closed at awkward moments. */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser);
  // Firefox can take most of a second to close a context, so ten loops share the 500 turns. WebKitGTK gets one loop,
  // because it freezes if several contexts load a module and close at once, even without binfold.
  const loops = browser === 'webkit' ? 1 : 10;

  test('500 contexts that close during the creation of a node never freeze the page', async () => {
    const outcomes = await suite.run(async (kit, length) => {
      const makers = [
        (context) => kit.createCaptureNode(context, { sampleRate: 16000 }),
        (context) => kit.createPlayerNode(context, { sampleRate: 24000 }),
        (context) => kit.createFilterNode(context, { taps: [1] }),
        (context) => kit.createConvolverNode(context),
        (context) => kit.createFilterBankNode(context, { bands: [{ frequency: 0, decimation: 1, taps: [1] }] }),
      ];
      const creations = [];
      const takeTurns = async () => {
        while (creations.length < 500) {
          const index = creations.length;
          const context = new AudioContext();
          creations.push(
            makers[index % 5](context).then(
              () => 'created',
              (error) => error.code ?? String(error),
            ),
          );
          await kit.sleep((7 * index) % 31);
          await context.close();
        }
      };
      await Promise.all(Array.from({ length }, takeTurns));
      return Promise.all(creations);
    }, loops);
    expect(outcomes).toHaveLength(500);
    expect(outcomes.filter((outcome) => outcome !== 'created' && outcome !== 'context-closed')).toEqual([]);
    expect(suite.pages.errors).toEqual([]);
  });
});
