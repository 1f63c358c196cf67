import { createResampler, resample } from '../../dist/dsp.js';
import { measureLatency, measurePassband, measureSpur } from '../support/measure.js';
import { decibels, fitTone, tone } from '../support/signals.js';
import { createLibsamplerate, createSpeex } from './support/peers.js';
import { atLeast, check, feeding, printTable, race, roundsOf, stepOf } from './support/timing.js';

const JOBS = [
  [48000, 16000, 2.5],
  [44100, 16000, 8],
  [44100, 48000, 6],
  [24000, 48000, 3.5],
];

function measure(stream, rates) {
  const create = () => {
    stream.reset();
    return stream;
  };
  const [spur, passband, latency] = [measureSpur, measurePassband, measureLatency].map((each) =>
    each(create, ...rates),
  );
  check(spur < -90 && passband > 0.9, `a spur of ${spur} dB and a passband of ${passband}`);
  return `${spur.toFixed(0)} dB, ${passband.toFixed(2)}, ${(1000 * latency).toFixed(1)} ms`;
}

for (const [quality, name, createPeer, target] of [
  ['high', 'Speex SIMD, quality 8', createSpeex],
  ['best', 'libsamplerate-js, best', createLibsamplerate, 25],
]) {
  const rows = [];
  for (const [inputRate, outputRate, highTarget] of JOBS.slice(0, roundsOf(JOBS.length))) {
    const [ours, peer] = [createResampler({ inputRate, outputRate, quality }), await createPeer(inputRate, outputRate)];
    const figures = [ours, { ...peer, process: (input) => peer.output.subarray(0, peer.step(input)) }].map((stream) =>
      measure(stream, [inputRate, outputRate]),
    );
    const times = race([feeding(stepOf(ours)), feeding(peer.step, 32)]);
    rows.push([
      `${inputRate / 1000}→${outputRate / 1000}`,
      ...times,
      ...atLeast(times[1] / times[0], target ?? highTarget),
      ...figures,
    ]);
  }
  printTable(
    `Resampling at '${quality}' beside ${name}`,
    ['kHz', 'binfold, ns', 'Peer, ns', 'Times faster', 'Target', 'binfold: spur, passband, latency', 'Peer'],
    rows,
  );
}

const minute = tone(60 * 44100, 1000, 44100);
const speex = createSpeex(44100, 48000, 44100);
const whole = [
  () => resample(minute, 44100, 48000),
  () => {
    const output = new Float32Array(60 * 48000);
    for (let at = 0, written = 0; at < minute.length; at += 44100) {
      const frames = speex.step(minute.subarray(at, at + 44100));
      output.set(speex.output.subarray(0, frames), written);
      written += frames;
    }
    return output;
  },
];
for (const run of whole)
  check(decibels(fitTone(run().subarray(2e6, 2.01e6), 1000, 48000).rest) < -90, 'a minute in one call');
const times = race(
  whole.map((run) => () => run() && minute.length),
  { rounds: 10 },
);
printTable(
  'A minute in one call, planning included',
  ['kHz', 'binfold, ns', 'Speex, ns', 'Times faster', 'Target'],
  [['44.1→48', ...times, ...atLeast(times[1] / times[0], 12)]],
);
