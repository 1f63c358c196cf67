import fc from 'fast-check';

// SEED and RUNS widen the search; without them every run tries the same cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 2026), numRuns: Number(process.env.RUNS ?? 150) });
