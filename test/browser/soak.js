/** Five minutes from a microphone through a capture to a player, on a page that stalls for 200 ms every few seconds. */
import assert from 'node:assert/strict';
import { encodeWav } from '../../dist/io.js';
import { openPages } from '../support/pages.js';
import { ensureBrowsers } from '../support/programs.js';
import { tone } from '../support/signals.js';

async function soak({ createCaptureNode, createPlayerNode, block, collect, live, microphone, sleep }, minutes) {
  const context = await live();
  const wire = { sampleRate: 16000, format: 'int16' };
  const [capture, player] = [
    await createCaptureNode(context, wire),
    await createPlayerNode(context, { ...wire, prebuffer: 0.3, live: true }),
  ];
  const underruns = collect(player, 'underrun');
  const result = { chunks: 0, missing: 0, stalls: 0, megabytes: [], queued: [] };
  let next;
  capture.onchunk = ({ data, frame }) => {
    result.missing += Number(frame !== (next ?? frame));
    result.chunks++;
    next = frame + data.length;
    player.write(data);
  };
  context.createMediaStreamSource(await microphone()).connect(capture);
  player.connect(context.destination);
  while (result.megabytes.length < minutes) {
    for (const end = performance.now() + 60_000; performance.now() < end; result.stalls++) {
      block(200);
      await sleep(2800);
    }
    // This counts the worklet's heap and all typed arrays too.
    result.megabytes.push(Number(((await performance.measureUserAgentSpecificMemory()).bytes / 1e6).toFixed(2)));
    result.queued.push(player.bufferedFrames / 16000);
  }
  return { ...result, underruns: underruns.length };
}

ensureBrowsers(['chromium']);
const pages = await openPages('chromium', {
  microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000),
  isolated: true,
});
const result = await pages.run(soak, 5).finally(pages.close);
console.log(result);
assert.deepEqual([result.missing, result.underruns], [0, 0]);
assert.ok(result.chunks >= 5 * 60 * 50, 'Too few chunks came.');
assert.ok(result.megabytes.at(-1) < result.megabytes[0] + 0.5, 'Memory grew.');
