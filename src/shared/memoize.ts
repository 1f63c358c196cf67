import type { Steps } from './steps.js';

/** A cache that keeps the values of the `capacity` most recently used keys. */
export class RecentValues<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly capacity: number) {}

  get(key: string, make: () => Value): Value {
    const { values } = this;
    const value = values.get(key) ?? make();
    values.delete(key);
    values.set(key, value);
    if (values.size > this.capacity) values.delete(values.keys().next().value as string);
    return value;
  }

  *getInSteps(key: string, make: () => Steps<Value>): Steps<Value> {
    const value = this.values.get(key) ?? (yield* make());
    return this.get(key, () => value);
  }
}

/** Wraps `make` so that it caches its results for the `capacity` most recently used argument lists. */
export function memoize<Input extends unknown[], Result>(
  make: (...input: Input) => Result,
  capacity = 16,
): (...input: Input) => Result {
  const results = new RecentValues<Result>(capacity);
  return (...input) => results.get(input.join(), () => make(...input));
}
