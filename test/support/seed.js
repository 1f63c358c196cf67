import fc from 'fast-check';

// Without SEED and RUNS, every run of a property test tries the same cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 2026), numRuns: Number(process.env.RUNS ?? 150) });
