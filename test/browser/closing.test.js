/** Contexts that are closed at awkward moments. */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser);

  test('500 contexts that close during the creation of a node never freeze the page', async () => {
    const outcomes = await suite.run(async (kit) => {
      const makers = [
        (context) => kit.createCaptureNode(context, { sampleRate: 16000 }),
        (context) => kit.createPlayerNode(context, { sampleRate: 24000 }),
        (context) => kit.createFilterNode(context, { taps: [1] }),
        (context) => kit.createConvolverNode(context),
        (context) => kit.createFilterBankNode(context, { bands: [{ frequency: 0, decimation: 1, taps: [1] }] }),
      ];
      const creations = [];
      for (let index = 0; index < 500; index++) {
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
      return Promise.all(creations);
    });
    expect(outcomes).toHaveLength(500);
    expect(outcomes.filter((outcome) => outcome !== 'created' && outcome !== 'context-closed')).toEqual([]);
    expect(suite.pages.errors).toEqual([]);
  });
});
