import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/** Compiles the kernels in `kernelFolder` with `Sample` as `f32` or `f64`, and returns the module's bytes. */
export async function compileKernels(kernelFolder, sampleType) {
  let binary;
  const { error, stderr } = await asc.main(
    [
      'index.ts',
      '--baseDir',
      kernelFolder,
      '--outFile',
      'kernels.wasm',
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--initialMemory',
      '1',
      '--noAssert',
    ],
    {
      readFile: (name, folder) =>
        name === 'precision.ts'
          ? `export type Sample = ${sampleType};`
          : readFile(join(folder, name), 'utf8').catch(() => null),
      writeFile: (name, contents) => {
        if (name.endsWith('.wasm')) binary = contents;
      },
    },
  );
  if (error) throw new Error(`The kernels do not compile:\n${stderr}`);
  return optimize(binary);
}

/**
 * Optimizes the module with Binaryen. It inlines every helper function, removes branches on constant arguments, and
 * merges repeated loads.
 */
function optimize(binary) {
  const module = binaryen.readBinary(binary);
  module.setFeatures(
    binaryen.Features.SIMD128 |
      binaryen.Features.NontrappingFPToInt |
      binaryen.Features.SignExt |
      binaryen.Features.BulkMemory |
      binaryen.Features.BulkMemoryOpt |
      binaryen.Features.MutableGlobals,
  );
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(1e6);
  // Tell the optimizer that the first kilobyte of memory is unused, which `heap.ts` ensures. It can then turn a
  // constant that is added to an address into the load instruction's offset.
  binaryen.setLowMemoryUnused(true);
  for (let round = 0; round < 3; round++) {
    module.optimize();
    module.runPasses(['flatten', 'simplify-locals-notee-nostructure', 'ssa', 'local-cse']);
  }
  module.optimize();
  const optimized = module.emitBinary();
  module.dispose();
  return optimized;
}
