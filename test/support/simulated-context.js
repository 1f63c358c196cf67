/** Just enough Web Audio to run the real controllers and the real worklet bundle in Node, a quantum at a time. */
import { resolveObjectURL } from 'node:buffer';

function createPorts(context) {
  const outer = Object.assign(new EventTarget(), { closed: false, start() {} });
  const inner = { onmessage: null, posted: 0, muted: false, closed: false };
  for (const port of [outer, inner]) port.close = () => Object.assign(port, { closed: true });
  outer.postMessage = (message, transfer) => {
    const data = structuredClone(message, { transfer });
    if (!outer.closed) context.runTask(() => inner.onmessage?.({ data }));
  };
  inner.postMessage = (message, transfer) => {
    inner.posted++;
    inner.log?.push(message);
    if (!inner.muted && !inner.closed) deliver(outer, structuredClone(message, { transfer }));
  };
  return { outer, inner };
}

function deliver(port, data) {
  queueMicrotask(() => port.dispatchEvent(Object.assign(new Event('message'), { data })));
}

/** The port of the processor that is being constructed. */
let nextPort;

class SimulatedNode extends EventTarget {
  constructor(
    context,
    name,
    { numberOfInputs = 1, channelCount = 2, outputChannelCount = [], processorOptions, parameterData = {} },
  ) {
    super();
    const { outer, inner } = createPorts(context);
    const buffers = (channels) => Array.from({ length: channels }, () => new Float32Array(context.quantum));
    nextPort = inner;
    this.context = context;
    this.port = outer;
    this.numberOfOutputs = outputChannelCount.length;
    this.processor = new (context.processors.get(name))({ processorOptions });
    this.inputs = numberOfInputs > 0 ? [buffers(channelCount)] : [];
    this.outputs = outputChannelCount.map(buffers);
    // A parameter keeps its initial value.
    const initial = Object.entries(parameterData);
    this.parameters = new Map(initial.map(([key, value]) => [key, { value }]));
    const values = Object.fromEntries(initial.map(([key, value]) => [key, Float32Array.of(value)]));
    this.process = () => this.processor.process(this.inputs, this.outputs, values);
  }

  connect() {}

  disconnect() {}

  /** Renders a quantum of whatever `inputs` holds, and returns whether the processor lives on. As in Node, nothing clears the outputs. */
  step() {
    return this.context.runTask(this.process);
  }

  /** Sends a signal to the first input, for whole quanta, and returns the first output. */
  run(frames, signal = new Float32Array(0)) {
    const { length } = (this.inputs[0] ?? this.outputs[0])[0];
    const output = new Float32Array(Math.ceil(frames / length) * length);
    for (let at = 0; at < frames; at += length) {
      this.inputs[0]?.[0].fill(0).set(signal.subarray(at, at + length));
      this.step();
      this.context.advance();
      if (this.outputs[0]) output.set(this.outputs[0][0], at);
    }
    return output;
  }
}

let contexts = 0;

/** With `length`, the context is offline. With `hardware`, only its worklet knows the quantum size. */
export function simulatedContext(sampleRate = 48000, quantum = 128, { length, hardware } = {}) {
  const frameSetters = [];
  let frame = 0;
  globalThis.AudioWorkletNode = SimulatedNode;
  const context = Object.assign(new EventTarget(), {
    sampleRate,
    quantum,
    currentTime: 0,
    ...(length && { length, startRendering() {} }),
    renderQuantumSize: hardware ? 0 : quantum,
    state: length ? 'suspended' : 'running',
    processors: new Map(),
    runTask: (task) => task(),
    createAnalyser: () => ({}),
    /** Another context, with a state of its own, that shares this context's worklet and clock. */
    sibling() {
      const other = simulatedContext(sampleRate, quantum, { hardware });
      return Object.assign(other, {
        processors: context.processors,
        audioWorklet: { addModule: async () => {} },
        currentTime: context.currentTime,
        advance() {
          context.advance();
          other.currentTime = context.currentTime;
        },
      });
    },
    advance() {
      frame += quantum;
      context.currentTime = frame / sampleRate;
      for (const setFrame of frameSetters) setFrame(frame);
    },
    enter(state) {
      context.state = state;
      context.dispatchEvent(new Event('statechange'));
    },
  });
  Object.defineProperty(context, Symbol.toStringTag, { value: length ? 'OfflineAudioContext' : 'AudioContext' });
  const scope = {
    globalThis: { renderQuantumSize: quantum },
    exposeClock(setter) {
      frameSetters.push(setter);
    },
    sampleRate,
    registerProcessor: (name, processor) => context.processors.set(name, processor),
    AudioWorkletProcessor: class {
      port = nextPort;
    },
  };
  // V8 shares type feedback between functions of equal text, which real scopes do not, and then boxes numbers.
  const unique = `\n// ${contexts++}`;
  const clock = 'let currentFrame = 0; exposeClock((frame) => { currentFrame = frame; });';
  const addModule = async (url) =>
    new Function(...Object.keys(scope), clock + (await resolveObjectURL(url).text()) + unique)(...Object.values(scope));
  return Object.assign(context, { audioWorklet: { addModule } });
}

/** Lets posted messages arrive. */
export const settle = () => new Promise(setImmediate);
