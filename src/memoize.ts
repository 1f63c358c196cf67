/** Keeps the results for the latest few keys. */
export function memoize<Input extends unknown[], Result>(
  make: (...input: Input) => Result,
  most = 16,
): (...input: Input) => Result {
  const results = new Map<string, Result>();
  return (...input) => {
    const key = input.join();
    const result = results.get(key) ?? make(...input);
    results.delete(key);
    results.set(key, result);
    if (results.size > most) results.delete(results.keys().next().value as string);
    return result;
  };
}
