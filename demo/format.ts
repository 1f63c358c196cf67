/** Formats quantities in the page's units. */

/** Replaces a hyphen with a true minus sign. */
export const signed = (value: number): string => String(value).replace('-', '−');

export function hertz(frequency: number): string {
  return frequency < 1000 ? `${Math.round(frequency)} Hz` : `${Number((frequency / 1000).toFixed(2))} kHz`;
}

export const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(1)} ms`;

export const decibels = (level: number): string => `${signed(Math.round(level))} dB`;

/** Quotes text that came from the user, and shortens it if it is long. */
export const quote = (text: string): string => `“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”`;
