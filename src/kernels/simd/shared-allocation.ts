/** Bytes from `start` up to `end`. */
export interface Extent {
  start: number;
  end: number;
}

/** Unused allocations are kept up to this many bytes, so that a stream which follows another of its cacheKey starts at once. */
const MAX_IDLE_BYTES = 2 ** 21;

/** What engines of one cacheKey have in unshared, in the order that they ask for it. */
export interface SharedAllocation {
  readonly extents: Extent[];
  users: number;
}

function sizeOf({ extents }: SharedAllocation): number {
  return extents.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** A heap's unshared allocations, by cacheKey of engine. The last used comes last. */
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

  /** Returns nothing if the cacheKey has a allocation already. */
  add(cacheKey: string, extents: Extent[]): SharedAllocation | undefined {
    if (this.allocations.has(cacheKey)) return undefined;
    this.allocations.set(cacheKey, { extents, users: 0 });
    this.trim(cacheKey);
    return this.join(cacheKey);
  }

  private trim(newest: string): void {
    const idle = [...this.allocations].filter(([cacheKey, { users }]) => users === 0 && cacheKey !== newest);
    let bytes = idle.reduce((sum, [, allocation]) => sum + sizeOf(allocation), 0);
    for (const [cacheKey, allocation] of idle) {
      if (bytes <= MAX_IDLE_BYTES) return;
      bytes -= sizeOf(allocation);
      this.allocations.delete(cacheKey);
      for (const extent of allocation.extents) this.free(extent);
    }
  }
}
