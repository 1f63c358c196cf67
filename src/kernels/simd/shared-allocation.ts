/** A range of a heap, from byte `start` up to but excluding byte `end`. */
export interface Extent {
  start: number;
  end: number;
}

/**
 * Shared memory is kept after its last engine is released, up to this many bytes in total. A later engine with the same
 * cache key then starts without computing its coefficients again.
 */
const MAX_IDLE_BYTES = 2 ** 21;

/**
 * The memory that all engines with the same cache key share. `extents` is in the order in which an engine allocates.
 */
export interface SharedAllocation {
  readonly extents: Extent[];
  users: number;
}

export function sizeOf(extents: readonly Extent[]): number {
  return extents.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** The shared allocations of one heap, by cache key. The map is ordered from least to most recently used. */
export class SharedAllocations {
  private readonly allocations = new Map<string, SharedAllocation>();

  constructor(private readonly free: (extent: Extent) => void) {}

  join(cacheKey: string): SharedAllocation | undefined {
    const allocation = this.allocations.get(cacheKey);
    if (!allocation) return undefined;
    allocation.users++;
    this.allocations.delete(cacheKey);
    this.allocations.set(cacheKey, allocation);
    return allocation;
  }

  /**
   * Registers `extents` under the key, with the caller as the first user. Returns `undefined` if the key is already
   * taken.
   */
  add(cacheKey: string, extents: Extent[]): SharedAllocation | undefined {
    if (this.allocations.has(cacheKey)) return undefined;
    this.allocations.set(cacheKey, { extents, users: 0 });
    this.trim(cacheKey);
    return this.join(cacheKey);
  }

  private trim(newest: string): void {
    const idle = [...this.allocations].filter(([cacheKey, { users }]) => users === 0 && cacheKey !== newest);
    let bytes = idle.reduce((sum, [, allocation]) => sum + sizeOf(allocation.extents), 0);
    for (const [cacheKey, allocation] of idle) {
      if (bytes <= MAX_IDLE_BYTES) return;
      bytes -= sizeOf(allocation.extents);
      this.allocations.delete(cacheKey);
      for (const extent of allocation.extents) this.free(extent);
    }
  }
}
