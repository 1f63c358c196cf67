/** The utilities that are passed to a test's function when it runs in a browser page. */
import * as binfold from '/binfold/index.js';
import * as io from '/binfold/io.js';
import * as measure from '/binfold/measure.js';
import * as signals from './signals.js';

globalThis.pageErrors = [];
addEventListener('error', ({ message }) => pageErrors.push(message));
addEventListener('unhandledrejection', ({ reason }) => pageErrors.push(String(reason)));
const { error: logError } = console;
console.error = (...parts) => pageErrors.push(parts.join(' ')) && logError(...parts);

const { setTimeout: realTimeout } = globalThis;
const sleep = (milliseconds) => new Promise((resolve) => realTimeout(resolve, milliseconds));

/** Disables timers, so that the library's timeouts cannot expire just because the machine is slow. */
function freezeTimers() {
  globalThis.setTimeout = () => 0;
}

/** Waits until the context's clock has advanced by the given time. */
function rendered(context, seconds) {
  const end = context.currentTime + seconds;
  return until(() => context.currentTime >= end);
}

function bufferOf(channels, sampleRate) {
  const buffer = new AudioBuffer({ numberOfChannels: channels.length, length: channels[0].length, sampleRate });
  for (const [index, samples] of channels.entries()) buffer.copyToChannel(Float32Array.from(samples), index);
  return buffer;
}

function play(context, channels, { when = 0, loop = false } = {}) {
  const source = new AudioBufferSourceNode(context, { buffer: bufferOf(channels, context.sampleRate), loop });
  source.start(when);
  return source;
}

async function render(context) {
  const buffer = await context.startRendering();
  return Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
}

async function live(options) {
  const context = new AudioContext(options);
  await context.resume();
  return context;
}

function collect(target, type = 'chunk') {
  const events = [];
  target.addEventListener(type, (event) => events.push(event));
  return events;
}

/** Records a node at its context's rate. `stop` gives the first channel. */
async function record(node, options) {
  const capture = await binfold.createCaptureNode(node.context, { sampleRate: node.context.sampleRate, ...options });
  const chunks = collect(capture);
  node.connect(capture);
  return { stop: () => capture.flush().then(() => signals.join(chunks.map(({ data }) => data))) };
}

async function until(condition) {
  for (const deadline = performance.now() + 60_000; !condition(); await sleep(5)) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${condition}`);
  }
}

function block(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end; );
}

/** Returns a promise's result or error as plain data, which can be sent out of the page. */
const outcome = (promise) =>
  promise.then(
    (value) => value ?? 'resolved',
    (error) => `${error.name} ${error.code}: ${error.message}`,
  );

const microphone = () =>
  navigator.mediaDevices.getUserMedia({
    audio: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
  });

const offline = (length, sampleRate = 48000, numberOfChannels = 1) =>
  new OfflineAudioContext({ length, sampleRate, numberOfChannels });

/** Imports one of the manual's examples, after defining the global variables that it uses. */
function importExample(name, given) {
  Object.assign(globalThis, given);
  return import(`/${name}.js`);
}

globalThis.kit = {
  importExample,
  importCopy: () => import('/copy/index.js'),
  ...binfold,
  ...io,
  ...measure,
  ...signals,
  sleep,
  freezeTimers,
  rendered,
  bufferOf,
  play,
  render,
  live,
  offline,
  collect,
  record,
  until,
  block,
  outcome,
  microphone,
};
