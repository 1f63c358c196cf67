/**
 * From a microphone through a capture to a player, on a page that stalls for 200 ms every few seconds. A second
 * player speaks replies at changing rates, and is paused and interrupted. The argument is the minutes, by default 5.
 */
import assert from 'node:assert/strict';
import { encodeWav } from '../../dist/io.js';
import { openPages } from '../support/pages.js';
import { ensureBrowsers } from '../support/programs.js';
import { tone } from '../support/signals.js';

async function soak(
  { createCaptureNode, createPlayerNode, block, collect, cut, encodeWav, live, microphone, sleep },
  minutes,
) {
  const context = await live();
  const wire = { sampleRate: 16000, format: 'int16' };
  const capture = await createCaptureNode(context, wire);
  const player = await createPlayerNode(context, { ...wire, prebuffer: 0.3, live: true });
  const speaker = await createPlayerNode(context, { format: 'wav', channels: 1 });
  const meter = await createCaptureNode(context, { sampleRate: context.sampleRate });
  const underruns = collect(player, 'underrun');
  const result = {
    chunks: 0,
    missing: 0,
    stalls: 0,
    replies: 0,
    interrupted: 0,
    miscounted: 0,
    megabytes: [],
    queued: [],
  };
  let next;
  let sounded = 0;
  capture.onchunk = ({ data, frame }) => {
    result.missing += Number(frame !== (next ?? frame));
    result.chunks++;
    next = frame + data.length;
    player.write(data);
  };
  meter.onchunk = ({ data }) => {
    sounded += data.reduce((sum, sample) => sum + 2 * sample, 0) / context.sampleRate;
  };

  /** The level's sum tells the seconds that were heard, less half of each fade. */
  async function speak(turn) {
    const rate = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 96000, 20000][turn % 11];
    const interrupts = turn % 3 === 0;
    const frames = (interrupts ? 10 : 2) * rate;
    const pieces = cut(encodeWav(new Float32Array(frames).fill(0.5), rate, { format: 'int16' }), [4097]);
    const source = new ReadableStream({
      pull: (controller) => (pieces.length > 0 ? controller.enqueue(pieces.shift()) : controller.close()),
    });
    sounded = 0;
    const playing = speaker.play(source, { reply: turn });
    await sleep(500);
    await speaker.pause();
    await sleep(200);
    await speaker.resume();
    if (interrupts) await sleep(400).then(() => speaker.clear());
    const { playedFrames, finished } = await playing;
    await sleep(100).then(() => meter.flush());
    const expected = playedFrames / rate - 0.005 + (interrupts ? 0.0025 : 0);
    result.interrupted += Number(interrupts);
    result.miscounted += Number(
      finished === interrupts || (finished && playedFrames !== frames) || Math.abs(sounded - expected) > 0.0005,
    );
  }

  context.createMediaStreamSource(await microphone()).connect(capture);
  player.connect(context.destination);
  speaker.connect(meter);
  const speaking = (async () => {
    while (result.megabytes.length < minutes) await speak(result.replies++);
  })();
  while (result.megabytes.length < minutes) {
    for (const end = performance.now() + 60_000; performance.now() < end; result.stalls++) {
      block(200);
      await sleep(2800);
    }
    // This counts the worklet's heap and all typed arrays too.
    result.megabytes.push(Number(((await performance.measureUserAgentSpecificMemory()).bytes / 1e6).toFixed(2)));
    result.queued.push(player.bufferedFrames / 16000);
  }
  await speaking;
  return { ...result, underruns: underruns.length };
}

const minutes = Number(process.argv[2] ?? 5);
ensureBrowsers(['chromium']);
const pages = await openPages('chromium', {
  microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000),
  isolated: true,
});
const result = await pages.run(soak, minutes).finally(pages.close);
console.log(JSON.stringify(result));
assert.deepEqual([result.missing, result.underruns, result.miscounted], [0, 0, 0]);
assert.ok(result.chunks >= minutes * 60 * 50, 'Too few chunks came.');
// A reply that is queued adds to a reading, so the lowest of the first and of the last few are compared.
const few = Math.ceil(minutes / 3);
assert.ok(
  Math.min(...result.megabytes.slice(-few)) < Math.min(...result.megabytes.slice(0, few)) + 0.5,
  'Memory grew.',
);
