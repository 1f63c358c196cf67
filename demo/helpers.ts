/** Small helpers that know nothing about audio. */

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Compares two pieces of plain data by value. */
export const isSame = (first: unknown, second: unknown): boolean => JSON.stringify(first) === JSON.stringify(second);

/** Returns an element that `index.html` is known to contain. */
export const element = (selector: string): HTMLElement => document.querySelector(selector) as HTMLElement;
