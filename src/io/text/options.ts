/** What coefficient text may leave open. */
export interface TextOptions {
  /** The rate in Hz. It replaces any that the file states. */
  sampleRate?: number;
  /** The decimal mark in text. */
  decimal?: '.' | ',';
  /** Whether each column of text is a channel, or each row, or all numbers are one list. */
  layout?: 'columns' | 'rows' | 'list';
  /** Whether the first column is an index or a time, and no channel. */
  indexColumn?: boolean;
}
