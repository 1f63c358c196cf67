import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ENTRIES, ROOT } from '../../tools/entries.js';
import { writeFiles } from '../support/packed.js';

const TYPES = join(ROOT, 'dist/cjs/types');
const read = (file) => readFileSync(join(TYPES, file), 'utf8').replaceAll(/\/\*.*?\*\//gs, '');

/** The text of each top-level declaration, by name. The plugin's types are the SDK's. */
function readDeclarations() {
  const declarations = new Map();
  const files = readdirSync(TYPES, { recursive: true }).filter((file) => /^(?!wam).*\.d\.ts$/.test(file));
  for (const text of files.flatMap((file) => read(file).split(/^(?=\w)/m))) {
    const [, keyword, name] = /^(?:export )?(?:declare )?(interface|type|function|class) (\w+)/.exec(text) ?? [];
    if (name) declarations.set(name, { keyword, text: (declarations.get(name)?.text ?? '') + text });
  }
  return declarations;
}

test('every type in a public signature is exported', () => {
  const declarations = readDeclarations();
  const entries = Object.values(ENTRIES).map((file) => read(file.replace(/.*src[/\\](.*)\.ts/, '$1.d.ts')));
  // The public `Stage` is another type than the engine's.
  declarations.delete('Stage');
  const exported = entries.join().match(/\w+(?=[^{}]*\} from)/g);
  const reached = new Set(exported.filter((name) => declarations.has(name)));
  for (const name of reached)
    for (const word of declarations.get(name).text.match(/\b[A-Z]\w+/g) ?? [])
      if (/interface|type/.test(declarations.get(word)?.keyword)) reached.add(word);
  expect(reached.size).toBeGreaterThan(100);
  expect([...reached].filter((name) => !exported.includes(name)).join(' ')).toBe('');
});

test('types tell the truth about channels, and fit standardized-audio-context', () => {
  const program = `import { convolve, createCaptureNode, createConvolverNode, createFilter, createFilterNode, createResampler } from 'binfold';
    import { AudioContext as LibraryContext, AudioWorkletNode } from 'standardized-audio-context';
    const [mono, matrix] = [new Float32Array(1), { inputs: 1, outputs: 2 }] as const;
    export const lists: Float32Array[][] = [
      createResampler({ inputRate: 1, outputRate: 2, channels: 2 }).flush(),
      createFilter({ taps: [mono, mono], matrix }).process(mono),
      convolve(mono, [mono, mono], { matrix }),
    ];
    export const arrays: Float32Array[] = [createFilter({ taps: [1, 2] }).flush(), convolve(new Float64Array(1), [1])];
    const context = new LibraryContext();
    using filter = await createFilterNode(context, { taps: [1], AudioWorkletNode });
    const reverb = await createConvolverNode(context, { AudioWorkletNode });
    const capture = await createCaptureNode(context, { sampleRate: 8000, format: 'int16', AudioWorkletNode });
    context.createGain().connect(filter).connect(reverb).connect(context.destination);
    context.createGain().connect(capture);
    capture.onchunk = ({ data }) => data satisfies Int16Array;`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'esnext',
    module: 'nodenext',
    types: [],
  };
  // Within the package, its own name leads to its entries.
  const root = writeFiles(join(ROOT, 'dist-types'), {
    'main.ts': program,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  onTestFinished(() => rmSync(root, { recursive: true }));
  expect(spawnSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: root, encoding: 'utf8' })).toMatchObject({
    stdout: '',
    status: 0,
  });
});
