/**
 * The address holds only a file's name. This class keeps every chosen file while the page is open, so that Back can
 * return to it.
 */
export class Shelf {
  private readonly files = new Map<string, File>();

  /** Stores a file, and returns its name on the shelf. A name that is already taken gets a number. */
  add(file: File): string {
    let { name } = file;
    for (let count = 2; this.files.has(name); count++) name = `${file.name} (${count})`;
    this.files.set(name, file);
    return name;
  }

  get(name: string): File | undefined {
    return this.files.get(name);
  }
}
