interface Link<Item> {
  readonly item: Item;
  previous: Link<Item> | undefined;
  next: Link<Item> | undefined;
}

/** A first-in, first-out queue in which any item can be found by its `id`, or removed, in constant time. */
export class LinkedQueue<Item extends { readonly id: number }> {
  private readonly links = new Map<number, Link<Item>>();
  private head: Link<Item> | undefined;
  private tail: Link<Item> | undefined;

  get first(): Item | undefined {
    return this.head?.item;
  }

  get last(): Item | undefined {
    return this.tail?.item;
  }

  get(id: number): Item | undefined {
    return this.links.get(id)?.item;
  }

  /** Appends an item. Its `id` must not be in the queue already. */
  push(item: Item): void {
    const link = { item, previous: this.tail, next: undefined };
    if (this.tail) this.tail.next = link;
    else this.head = link;
    this.tail = link;
    this.links.set(item.id, link);
  }

  /** Removes the item with this `id`, if there is one. */
  delete(id: number): void {
    const link = this.links.get(id);
    if (!link) return;
    const { previous, next } = link;
    if (previous) previous.next = next;
    else this.head = next;
    if (next) next.previous = previous;
    else this.tail = previous;
    this.links.delete(id);
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let link = this.head; link; link = link.next) yield link.item;
  }
}
