/** Random programs on a player, beside the manual's rules. The ratio of the two channels tells which reply sounds. */
import { createPlayerNode } from 'binfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { settle } from '../../support/simulated-context.js';
import { lengths, sequences, someRuns } from '../support/model.js';
import { LIFE, playOnNode } from '../support/model-nodes.js';

const RATE = 48000;
/** Frames in a fade. */
const FADE = 240;
const NAMES = ['a', 'b', 'c', 0];

const audioOf = ({ index }, frames) => [(index + 1) / 64, 0.5].map((level) => new Float32Array(frames).fill(level));

function modelOf(node, { quantum }, { endAfter = Infinity }) {
  const [replies, clearedNames, checks, waits] = [[], new Set(), [], []];
  let [clock, lastHeard, pauses, pausedAt, isPaused] = [0, 0, 0, 0, false];
  const queued = () => replies.filter(({ isCleared, hasEnded }) => !isCleared && !hasEnded);
  const remembered = () => replies.filter(({ isForgotten }) => !isForgotten);
  const named = (name) => remembered().findLast((reply) => name === undefined || reply.name === name);
  const isRead = (reply) => reply?.isSource && reply.isOpen && !reply.isCleared;
  const begin = (name, more) => {
    if (named() && !named().isSource) named().isOpen = false;
    replies.push({ index: replies.length, name, length: 0, heard: 0, isOpen: true, lastWrite: clock, ...more });
    return named();
  };
  // A pause ends on a gain of 0.
  const expectNear = (frames, expected) => expect(Math.abs(frames - expected)).toBeLessThanOrEqual(pauses);
  const later = (promise, check) =>
    waits[waits.push(promise.then((result) => void checks.push(() => check(result)))) - 1];
  const expectEnding = (reply) => (result) => {
    expect(result.reply).toBe(reply.name);
    if (result.finished) expect([result.playedFrames, reply.hasEnded]).toEqual([reply.length, true]);
    else if (reply.isCleared) expectNear(result.playedFrames, reply.heardAtClear);
    // Nothing else may cut a wait short but a context that has stopped.
    else expect(node.context.hasStopped).toBe(true);
  };
  node.onended = ({ reply: name, playedFrames }) => {
    const reply = replies.find((each) => !each.hasEnded && (!each.isCleared || each.wasOver));
    reply.hasEnded = true;
    checks.push(() => expect([name, playedFrames]).toEqual([reply.name, reply.length]));
  };
  const changes = [{ state: 'idle', contextTime: 0 }];
  node.onstatechange = (event) => changes.push(event);
  /** Whether the last frame was a sound. It is undefined if a call since then may have changed that. */
  let isSounding;
  /** Checks what the page knows, once it has received all reports. */
  const expectPosition = () => {
    const [front] = queued();
    const states = isSounding === undefined ? ['playing', 'buffering'] : [isSounding ? 'playing' : 'buffering'];
    expect(isPaused ? ['paused'] : front ? states : ['idle']).toContain(node.state);
    expect([changes.at(-1).state, node.reply]).toEqual([node.state, front?.name]);
    for (const name of NAMES) {
      const namesakes = remembered().filter((reply) => reply.name === name);
      const heard = namesakes.reduce(
        (sum, each) => sum + (each.hasEnded ? each.heard : (each.heardAtClear ?? each.heard)),
        0,
      );
      // While a reply plays, its count is as old as the last report.
      const lag = front?.name === name ? 0.02 * RATE + quantum : 0;
      expect(node.playedFramesOf(name)).toBeGreaterThanOrEqual(heard - lag - pauses);
      expect(node.playedFramesOf(name)).toBeLessThanOrEqual(heard + pauses);
      if (front?.name === name) expect(Math.abs(node.currentTime * RATE - heard)).toBeLessThan(pauses + 0.01);
    }
  };
  const render = (quanta) => {
    for (let left = quanta; left > 0; left--, clock += quantum) {
      const last = named();
      if (last && !last.isSource && clock - last.lastWrite >= endAfter * RATE) last.isOpen = false;
      const posted = node.processor.port.log.length;
      node.step();
      node.context.advance();
      // The page hears of an end later, and a clear may come between.
      for (const { type } of node.processor.port.log.slice(posted))
        if (type === 'ended') replies.find(({ wasOver, isCleared }) => !wasOver && !isCleared).wasOver = true;
      const [marks, levels] = node.outputs[0];
      // A fade-out after a clear is not playback, and a reply that ends with the quantum may be followed by another.
      const isInDoubt = (reply) => reply.isCleared || reply.heard + quantum >= reply.length - pauses;
      const hasSound = levels.some(Boolean);
      for (let frame = 0; frame < quantum; frame++) {
        if (levels[frame] === 0) continue;
        const index = Math.round((32 * marks[frame]) / levels[frame]) - 1;
        if (index < lastHeard || (isPaused && clock + frame > pausedAt + 2 * FADE))
          throw new Error(`Reply ${index} is out of turn.`);
        lastHeard = index;
        replies[index].heard++;
      }
      isSounding = hasSound && (levels.at(-1) === 0 || isInDoubt(replies[lastHeard])) ? undefined : hasSound;
    }
  };
  const handlers = {
    render,
    wait: () => settle().then(expectPosition),
    suspend() {
      node.context.hasStopped = true;
      node.context.enter('suspended');
    },
    write(frames, name) {
      if (clearedNames.has(name)) return node.write(audioOf({ index: -9 }, frames), { reply: name });
      // Whether a source has been read to its end is not for a program to know.
      if (name === undefined ? replies.some(isRead) : isRead(named(name))) return undefined;
      const goesOn = named()?.isOpen && !named().isSource && !named().isCleared && named() === named(name);
      const reply = goesOn ? named() : begin(name);
      reply.length += frames;
      reply.lastWrite = clock;
      return node.write(audioOf(reply, frames), { reply: name });
    },
    play(frames, name, isPromised) {
      const reply = clearedNames.has(name)
        ? { index: -9, name, isCleared: true, heardAtClear: 0 }
        : begin(name, { isSource: true, length: 2 * frames });
      const source = ReadableStream.from([0, 1].map(() => audioOf(reply, frames)));
      const promise = isPromised && new Promise((resolve) => Object.assign(reply, { arrive: () => resolve(source) }));
      const playing = node.play(promise || source, { reply: name });
      return later(
        playing.finally(() => Object.assign(reply, { isOpen: !reply.hasEnded })),
        expectEnding(reply),
      );
    },
    arrive: (place) =>
      void replies
        .filter(({ arrive }) => arrive)
        .at(place)
        ?.arrive(),
    end(name) {
      const reply = named(name);
      if (reply && !reply.isSource) reply.isOpen = false;
      return later(
        node.end({ reply: name }),
        reply ? expectEnding(reply) : ({ playedFrames }) => expect(playedFrames).toBe(0),
      );
    },
    clear(name, resets = false) {
      const [front] = queued();
      isSounding = undefined;
      const meant = queued().filter((reply) => name === undefined || reply.name === name);
      for (const reply of meant) Object.assign(reply, { isCleared: true, heardAtClear: reply.heard });
      for (const each of [name, ...meant.map((reply) => reply.name)]) if (each !== undefined) clearedNames.add(each);
      if (!front || front.isCleared) isPaused = false;
      if (resets) return node.reset();
      const clearing = node.clear({ reply: name });
      expect(node.paused).toBe(isPaused);
      return later(clearing, ({ interrupted }) => expect(interrupted).toBe(meant.some(({ hasEnded }) => !hasEnded)));
    },
    reset() {
      const resetting = handlers.clear(undefined, true);
      clearedNames.clear();
      for (const reply of replies) reply.isForgotten = true;
      expect([node.state, node.playedFrames, node.currentTime]).toEqual(['idle', 0, 0]);
      return resetting;
    },
    pause() {
      [pausedAt, isPaused, pauses] = [isPaused ? pausedAt : clock, true, pauses + 1];
      return node.pause();
    },
    goOn() {
      [isPaused, isSounding] = [false, undefined];
      return node.resume();
    },
    prebuffer: (seconds) => void Object.assign(node, { prebuffer: seconds }),
    async finish() {
      let isDone = false;
      for (const reply of replies) reply.arrive?.();
      if (endAfter === Infinity) handlers.end();
      const last = Promise.all([handlers.goOn(), ...waits]).finally(() => (isDone = true));
      for (let turn = 0; turn < 500 && !(isDone && queued().length === 0); turn++, await settle()) render(20);
      expect([isDone, queued(), node.bufferedFrames, node.playing]).toEqual([true, [], 0, false]);
      await last;
      for (const check of checks) check();
      expectPosition();
      for (const [index, { state, contextTime }] of changes.slice(1).entries()) {
        expect(state).not.toBe(changes[index].state);
        expect(contextTime).toBeGreaterThanOrEqual(changes[index].contextTime);
      }
      for (const { hasEnded, heard, length, heardAtClear } of replies) {
        if (hasEnded) expectNear(heard, length);
        else expect(heard - heardAtClear).toBeLessThanOrEqual(FADE);
      }
    },
  };
  return handlers;
}

const names = fc.constantFrom(undefined, undefined, ...NAMES);
const CALLS = {
  ...LIFE,
  wait: [6],
  render: [6, fc.integer({ min: 1, max: 12 })],
  write: [7, lengths, names],
  play: [2, lengths, names, fc.boolean()],
  arrive: [2, fc.constantFrom(0, -1)],
  end: [3, names],
  clear: [2, names],
  reset: [1],
  pause: [1],
  goOn: [1],
  prebuffer: [1, fc.constantFrom(0, 0.1)],
};

test('a player keeps the rules of its manual', () => {
  const scripts = fc.record({
    options: fc.constantFrom({}, { maxWait: 0.005 }, { endAfter: 0.02 }),
    quantum: fc.constantFrom(128, 128, 192),
    ending: fc.constantFrom('calm', 'calm', 'calm', 'close', 'dispose'),
    sequence: sequences(CALLS, 24),
  });
  const holds = ({ options, sequence, ...script }) =>
    playOnNode(
      // A write that crosses the end made by endAfter may go to either reply, and has a test of its own.
      {
        ...script,
        sequence: sequence.flatMap((call) => (options.endAfter && call[0] === 'render' ? [call, ['wait']] : [call])),
      },
      async (context) => {
        const node = await createPlayerNode(context, { sampleRate: RATE, channels: 2, prebuffer: 0.01, ...options });
        node.processor.port.log = [];
        return node;
      },
      (node, context) => modelOf(node, context, options),
    );
  return fc.assert(fc.asyncProperty(scripts, holds), someRuns(4));
});
