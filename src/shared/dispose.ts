/** Where the platform lacks it, this is the key that compilers give `using`. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
