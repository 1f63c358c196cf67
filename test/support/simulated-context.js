/** Just enough Web Audio to run the real controllers and the real worklet bundle in Node, a quantum at a time. */
import { resolveObjectURL } from 'node:buffer';

function createPorts() {
  const outer = Object.assign(new EventTarget(), { start() {} });
  const inner = { onmessage: null, posted: 0, muted: false };
  outer.postMessage = (data) => inner.onmessage?.({ data: structuredClone(data) });
  inner.postMessage = (message) => {
    inner.posted++;
    if (!inner.muted) deliver(outer, structuredClone(message));
  };
  return { outer, inner };
}

function deliver(port, data) {
  queueMicrotask(() => port.dispatchEvent(Object.assign(new Event('message'), { data })));
}

class SimulatedNode extends EventTarget {
  constructor(context, name, { numberOfInputs = 1, channelCount = 2, outputChannelCount = [] }) {
    super();
    const { outer, inner } = createPorts();
    const buffers = (channels) => Array.from({ length: channels }, () => new Float32Array(context.renderQuantumSize));
    context.nextPort = inner;
    this.port = outer;
    this.processor = new (context.processors.get(name))();
    this.inputs = numberOfInputs > 0 ? [buffers(channelCount)] : [];
    this.outputs = outputChannelCount.map(buffers);
  }

  disconnect() {}

  /** Renders a quantum of whatever `inputs` holds, and returns whether the processor lives on. */
  step() {
    for (let output = 0; output < this.outputs.length; output++) {
      for (let channel = 0; channel < this.outputs[output].length; channel++) this.outputs[output][channel].fill(0);
    }
    return this.processor.process(this.inputs, this.outputs);
  }

  /** Sends a signal to the first input, for whole quanta, and returns the first output. */
  run(frames, signal = new Float32Array(0)) {
    const { length } = (this.inputs[0] ?? this.outputs[0])[0];
    const output = new Float32Array(Math.ceil(frames / length) * length);
    for (let at = 0; at < frames; at += length) {
      this.inputs[0]?.[0].fill(0).set(signal.subarray(at, at + length));
      this.step();
      if (this.outputs[0]) output.set(this.outputs[0][0], at);
    }
    return output;
  }
}

let contexts = 0;

export function simulatedContext(sampleRate = 48000, renderQuantumSize = 128) {
  globalThis.AudioWorkletNode = SimulatedNode;
  const context = Object.assign(new EventTarget(), {
    sampleRate,
    renderQuantumSize,
    state: 'running',
    processors: new Map(),
    enter(state) {
      context.state = state;
      context.dispatchEvent(new Event('statechange'));
    },
  });
  Object.defineProperty(context, Symbol.toStringTag, { value: 'AudioContext' });
  const scope = {
    globalThis: {},
    sampleRate,
    registerProcessor: (name, processor) => context.processors.set(name, processor),
    AudioWorkletProcessor: class {
      port = context.nextPort;
    },
  };
  // V8 shares type feedback between functions of equal text, which real scopes do not, and then boxes numbers.
  const unique = `\n// ${contexts++}`;
  const addModule = async (url) =>
    new Function(...Object.keys(scope), (await resolveObjectURL(url).text()) + unique)(...Object.values(scope));
  return Object.assign(context, { audioWorklet: { addModule } });
}

/** Lets posted messages arrive. */
export const settle = () => new Promise(setImmediate);
