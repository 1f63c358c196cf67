/** The event listeners that make an element draggable by pointer and by keyboard. */

/** How far each key moves an element, in steps to the right and upwards. */
const KEY_STEPS: Record<string, readonly [right: number, up: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
  PageDown: [0, -10],
  PageUp: [0, 10],
};

/** A `pointerdown` listener. It sends the rest of the drag to the element, even after the pointer has left it. */
export function grab({ currentTarget, pointerId }: PointerEvent): void {
  (currentTarget as HTMLElement).setPointerCapture(pointerId);
}

/** Returns a `pointermove` listener that calls `move` only during a drag. */
export function whileDragged(move: (event: PointerEvent) => void): (event: PointerEvent) => void {
  return (event) => (event.currentTarget as HTMLElement).hasPointerCapture(event.pointerId) && move(event);
}

/** Returns a `keydown` listener that calls `move` for the arrow keys, Page Up and Page Down. */
export function onArrowKeys(move: (right: number, up: number) => void): (event: KeyboardEvent) => void {
  return (event) => {
    const steps = KEY_STEPS[event.key];
    // Alt with an arrow key is the browser's Back or Forward.
    if (!steps || event.altKey || event.metaKey) return;
    event.preventDefault();
    move(...steps);
  };
}
