/** Bytes from `start` up to `end`. */
export interface Extent {
  start: number;
  end: number;
}

/** Unused allocations are kept up to this many bytes, so that a stream which follows another with its key starts at once. */
const MAX_IDLE_BYTES = 2 ** 21;

/** The memory that engines with one cache key share, in the order that they ask for it. */
export interface SharedAllocation {
  readonly extents: Extent[];
  users: number;
}

export function sizeOf(extents: readonly Extent[]): number {
  return extents.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** A heap's shared allocations, by cache key. The last used comes last. */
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

  /** Returns nothing if the key has an allocation already. */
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
