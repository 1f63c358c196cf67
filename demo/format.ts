/** Formats quantities in the page's units. */

/** Replaces a hyphen with a true minus sign. */
export const signed = (value: number): string => String(value).replace('-', '−');

export function hertz(frequency: number): string {
  return frequency < 1000 ? `${Math.round(frequency)} Hz` : `${Number((frequency / 1000).toFixed(2))} kHz`;
}

/** Formats a frequency with two significant digits, or one just below a power of ten: 990 Hz becomes 1 kHz. */
export function roughHertz(frequency: number): string {
  const step = 10 ** Math.floor(Math.log10(Math.max(10, 1.05 * frequency)) - 1);
  return hertz(step * Math.round(frequency / step));
}

export const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(1)} ms`;

export const decibels = (level: number): string => `${signed(Math.round(level))} dB`;

/** Quotes text that came from the user, and shortens it if it is long. */
export const quote = (text: string): string => `“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”`;
