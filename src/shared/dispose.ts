/** `Symbol.dispose`. On a platform without that symbol, this is the substitute that transpiled `using` statements look for. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
