/** Checks the manual and the TSDoc against the built package. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ENTRIES, ROOT } from '../../tools/entries.js';
import { PAGES, PROGRAMS, readPage, SIGNATURES } from '../support/examples.js';
import { writeFiles } from '../support/packed.js';

/** Every export of the package, with the entry that it is imported from. */
const EXPORTS = new Map(
  Object.entries(ENTRIES).flatMap(([entry, file]) =>
    [...readFileSync(file, 'utf8').matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, allAreTypes, list]) =>
      [...list.matchAll(/(type )?(?:\w+ as )?(\w+)/g)].map(([, isType, name]) => [
        name,
        { name, isType: Boolean(allAreTypes || isType), from: entry === 'index' ? 'binfold' : `binfold/${entry}` },
      ]),
    ),
  ),
);
const TYPES = [...EXPORTS.values()].filter(({ isType }) => isType);
const FUNCTIONS = [...EXPORTS.values()].filter(({ isType, name }) => !isType && /^[a-z]/.test(name));
const REFERENCE = PAGES.filter((page) => /^docs\/(api|reference)/.test(page))
  .map(readPage)
  .join('\n');
const SOURCE = readdirSync(join(ROOT, 'src'), { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => readFileSync(join(ROOT, 'src', file), 'utf8'))
  .join('\n');

/** What an example may use without declaring it. */
const GIVEN = `declare const context: AudioContext, source: AudioNode, socket: WebSocket, address: string, file: File;
  declare const microphone: MediaStream, bytes: ArrayBuffer, audioBuffer: AudioBuffer, show: (band: number, level: number) => void;
  declare const sampleRate: number, registerProcessor: (name: string, processor: unknown) => void;
  declare class AudioWorkletProcessor { port: MessagePort }
  declare module '@jitsi/*';
  declare module '@webaudiomodules/sdk';`;

/** Imports those of the exports that `code` mentions and does not import itself. */
function withImports(code, exports) {
  const imported = code.match(/import [^;]*;/g)?.join() ?? '';
  const mentions = (text, name) => new RegExp(`\\b${name}\\b`).test(text);
  const missing = exports.filter(({ name }) => mentions(code, name) && !mentions(imported, name));
  return `${missing.map(({ name, from }) => `import { ${name} } from '${from}';`).join('')}${code}\nexport {};`;
}

function expectTypesToCheck(modules) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    paths: { '@ennuicastr/webrtcaec3.js': ['../node_modules/@ennuicastr/webrtcaec3.js/dist/webrtcaec3.types.d.ts'] },
  };
  // Inside the package's folder, the name `binfold` resolves to the built entries.
  const root = writeFiles(join(ROOT, 'dist-types'), {
    ...Object.fromEntries(modules.map(([name, code]) => [`${name}.ts`, code])),
    'given.d.ts': GIVEN,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  onTestFinished(() => rmSync(root, { recursive: true }));
  const { stdout, status } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: root, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
  expect(modules.length).toBeGreaterThan(20);
}

test('the list of exports that these tests use is complete', async () => {
  const entries = await Promise.all(Object.keys(ENTRIES).map((entry) => import(`../../dist/${entry}.js`)));
  const values = [...EXPORTS.values()].filter(({ isType }) => !isType).map(({ name }) => name);
  expect(new Set(entries.flatMap(Object.keys))).toEqual(new Set(values));
});

test('the reference has a heading and a signature for every function, and names every type', () => {
  const hasSection = ({ name }) => REFERENCE.includes(`## \`${name}\`\n\n\`\`\`ts\nfunction ${name}`);
  const isNamed = ({ name }) => new RegExp(`\\b${name}\\b`).test(REFERENCE.match(/```.*?```|`[^`\n]+`/gs).join());
  const missing = [...FUNCTIONS.filter((item) => !hasSection(item)), ...TYPES.filter((item) => !isNamed(item))];
  expect(missing.map(({ name }) => name).join(' ')).toBe('');
  expect(REFERENCE).toContain('## `BinfoldError`');
});

test('each function fits its signature in the reference', () => {
  const modules = SIGNATURES.map(({ code }) => {
    const [, name] = /^function (\w+)/.exec(code);
    const declared = withImports(code.replaceAll(/^function /gm, 'declare function '), TYPES);
    const check = `import { ${name} as real } from '${EXPORTS.get(name).from}';\nreal satisfies typeof ${name};`;
    return [name, `${declared}\n${check}`];
  });
  expectTypesToCheck(modules);
});

test("the manual's examples are TypeScript, and pass the type checker", () => {
  expectTypesToCheck(
    PROGRAMS.filter(({ language }) => language === 'ts').map(({ name, code }) => [name, `${code}export {};`]),
  );
  const isJavaScript = ({ language, code }) => language !== 'ts' || code.includes('@type');
  expect(PROGRAMS.filter(isJavaScript).map(({ name }) => name)).toEqual([]);
  expect(new Set(PROGRAMS.map(({ name }) => name)).size).toBe(PROGRAMS.length);
});

test("each unnamed example in the README is the start of a named recipe, which the browser's tests run", () => {
  const bodyOf = ({ code }) => code.replace(/^import .*\n/gm, '');
  const isInTour = ({ name }) => name.startsWith('README-md-');
  const recipes = PROGRAMS.filter(({ name }) => !name.includes('-md-')).map(bodyOf);
  const tour = PROGRAMS.filter(isInTour).map(bodyOf);
  expect(tour.filter((body) => !recipes.some((recipe) => recipe.startsWith(body)))).toEqual([]);
  expect(tour).toHaveLength(3);
});

test("every public function's TSDoc has its parameters, its result, its errors and an example", () => {
  const lacking = FUNCTIONS.flatMap(({ name }) => {
    const pattern = new RegExp(`/\\*\\*((?:(?!\\*/).)*)\\*/\\nexport (?:async )?function ${name}\\b`, 's');
    const comment = pattern.exec(SOURCE)?.[1] ?? '';
    return ['@param', '@returns', '@throws', '@example'].flatMap((tag) =>
      comment.includes(tag) ? [] : `${name} ${tag}`,
    );
  });
  expect(lacking.join(', ')).toBe('');
});

test('the examples in the TSDoc pass the type checker', () => {
  const examples = [...SOURCE.matchAll(/\* ```ts\n(.*?)```/gs)].map(([, code]) => code.replaceAll(/^ *\* ?/gm, ''));
  const nameOf = (code, index) =>
    `${FUNCTIONS.findLast(({ name }) => code.includes(name))?.name ?? 'example'}-${index}`;
  expectTypesToCheck(examples.map((code, index) => [nameOf(code, index), withImports(code, [...EXPORTS.values()])]));
});

test.each(PAGES)('the links in %s lead to files that ship in the package, and to headings in them', (page) => {
  const { files } = JSON.parse(readPage('package.json'));
  const isShipped = (file) => ['README.md', 'LICENSE', ...files].includes(file.split('/')[0]);
  const anchorsOf = (file) =>
    [...readPage(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = readPage(page)
    .replaceAll(/```.*?```/gs, '')
    .matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g);
  const broken = [...links].filter(([, path, anchor]) => {
    const file = path ? posix.join(page, '..', path) : page;
    return !isShipped(file) || !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
