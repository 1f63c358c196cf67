/** Bytes from `start` up to `end`. */
export interface Extent {
  start: number;
  end: number;
}

/** Unused rooms are kept up to this many bytes, so that a stream which follows another of its kind starts at once. */
const MOST_IDLE_BYTES = 2 ** 21;

/** What engines of one kind have in common, in the order that they ask for it. */
export interface CommonRoom {
  readonly extents: Extent[];
  users: number;
}

function sizeOf({ extents }: CommonRoom): number {
  return extents.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** A heap's common rooms, by kind of engine. The last used comes last. */
export class CommonRooms {
  private readonly rooms = new Map<string, CommonRoom>();

  constructor(private readonly free: (extent: Extent) => void) {}

  join(kind: string): CommonRoom | undefined {
    const room = this.rooms.get(kind);
    if (!room) return undefined;
    room.users++;
    this.rooms.delete(kind);
    this.rooms.set(kind, room);
    return room;
  }

  /** Returns nothing if the kind has a room already. */
  add(kind: string, extents: Extent[]): CommonRoom | undefined {
    if (this.rooms.has(kind)) return undefined;
    this.rooms.set(kind, { extents, users: 0 });
    this.trim(kind);
    return this.join(kind);
  }

  private trim(newest: string): void {
    const idle = [...this.rooms].filter(([kind, { users }]) => users === 0 && kind !== newest);
    let bytes = idle.reduce((sum, [, room]) => sum + sizeOf(room), 0);
    for (const [kind, room] of idle) {
      if (bytes <= MOST_IDLE_BYTES) return;
      bytes -= sizeOf(room);
      this.rooms.delete(kind);
      for (const extent of room.extents) this.free(extent);
    }
  }
}
