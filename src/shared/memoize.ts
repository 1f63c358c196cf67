import type { Steps } from './steps.js';

/** The values for the latest few keys. */
export class RecentValues<Value> {
  private readonly values = new Map<string, Value>();

  constructor(private readonly most: number) {}

  get(key: string, make: () => Value): Value {
    const { values } = this;
    const value = values.get(key) ?? make();
    values.delete(key);
    values.set(key, value);
    if (values.size > this.most) values.delete(values.keys().next().value as string);
    return value;
  }

  *getInSteps(key: string, make: () => Steps<Value>): Steps<Value> {
    const value = this.values.get(key) ?? (yield* make());
    return this.get(key, () => value);
  }
}

/** Keeps the results for the latest few inputs. */
export function memoize<Input extends unknown[], Result>(
  make: (...input: Input) => Result,
  most = 16,
): (...input: Input) => Result {
  const results = new RecentValues<Result>(most);
  return (...input) => results.get(input.join(), () => make(...input));
}
