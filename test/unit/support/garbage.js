import { GCProfiler, getHeapStatistics } from 'node:v8';

/** The bytes that `action` allocates, whether they are collected meanwhile or not. */
export function garbageOf(action) {
  const [profiler, before] = [new GCProfiler(), getHeapStatistics().used_heap_size];
  profiler.start();
  action();
  const grown = getHeapStatistics().used_heap_size - before;
  const freed = ({ beforeGC, afterGC }) => beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  return profiler.stop().statistics.reduce((sum, collection) => sum + freed(collection), grown);
}
