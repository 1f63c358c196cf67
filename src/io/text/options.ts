/** Options for reading coefficient text. By default, each value is detected from the text. */
export interface TextOptions {
  /** The sample rate in Hz. It overrides any rate that the file states, and does not resample the taps. */
  sampleRate?: number;
  /** The decimal mark. It decides whether `1,5` is one number or two. */
  decimal?: '.' | ',';
  /**
   * `'columns'` reads each column as a channel, `'rows'` reads each row as a channel, and `'list'` reads all numbers as
   * one channel.
   */
  layout?: 'columns' | 'rows' | 'list';
  /** `true` if the first column is an index or a time, and `false` if it is a channel. */
  indexColumn?: boolean;
}

/**
 * The name and the allowed values of each option. Validation uses these constants, and errors report them to the
 * caller.
 */
export const DECIMAL_OPTION = { option: 'decimal', choices: ['.', ','] } as const;
export const LAYOUT_OPTION = { option: 'layout', choices: ['columns', 'rows', 'list'] } as const;
export const INDEX_OPTION = { option: 'indexColumn', choices: [true, false] } as const;
export const RAW_OPTION = {
  option: 'raw',
  choices: ['float32', 'float64', 'uint8', 'int8', 'int16', 'int24', 'int32', 'mulaw', 'alaw', 'int16be'],
} as const;
