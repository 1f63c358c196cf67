import { errorDb, noise } from '../support/signals.js';
import { importInternals } from './support/internals.js';
import { pffft, pffftBuffer } from './support/peers.js';
import { atLeast, check, printTable, race } from './support/timing.js';

const { createKernels } = await importInternals('engine/create-kernels.ts');

const rows = [256, 512, 1024, 2048, 4096, 8192, 16384].map((size) => {
  const [signal, half] = [noise(size), size / 2];
  const kernels = createKernels({ backend: 'simd', precision: 'single' });
  const transform = kernels.createFft(half);
  const [input, spectrum, output] = [0, 1, 2].map(() => kernels.allocate(size));
  Array.from(kernels.prepare());
  const setup = pffft._pffft_new_setup(size, 0);
  const [peerInput, peerSpectrum, peerOutput, work] = [0, 1, 2, 3].map(() => pffftBuffer(size));
  kernels.samples.set(signal, input);
  pffft.HEAPF32.set(signal, peerInput / 4);
  const times = race([
    () => {
      for (let pair = 0; pair < 100; pair++) {
        transform.forward(input, input + half, spectrum, 0, transform.steps);
        transform.inverse(output, output + half, spectrum, 0, transform.steps);
      }
      return 100;
    },
    () => {
      for (let pair = 0; pair < 100; pair++) {
        pffft._pffft_transform(setup, peerInput, peerSpectrum, work, 0);
        pffft._pffft_transform(setup, peerSpectrum, peerOutput, work, 1);
      }
      return 100;
    },
  ]);
  for (const [samples, at, scale] of [
    [kernels.samples, output, half],
    [pffft.HEAPF32, peerOutput / 4, size],
  ]) {
    check(
      errorDb(
        samples.slice(at, at + size).map((value) => value / scale),
        signal,
      ) < -120,
      `a round trip of ${size} points`,
    );
  }
  return [size, ...times, ...atLeast(times[1] / times[0], 1.2)];
});
printTable(
  'A real transform and its inverse, beside PFFFT SIMD, unordered',
  ['Points', 'binfold, ns', 'Peer, ns', 'Times faster', 'Target'],
  rows,
);
