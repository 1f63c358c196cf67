/** Small helpers for the page. */

export function element<Kind extends HTMLElement = HTMLElement>(selector: string): Kind {
  return document.querySelector(selector) as Kind;
}

export function hertz(frequency: number): string {
  return frequency < 1000 ? `${Math.round(frequency)} Hz` : `${Number((frequency / 1000).toFixed(2))} kHz`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Calls `take` for each file that is chosen, even the same one again. */
export function onFile(input: HTMLInputElement, take: (file: File) => void): void {
  input.addEventListener('change', () => {
    if (input.files?.[0]) take(input.files[0]);
    input.value = '';
  });
}

/** Names a list's entry for a file after it, and selects it. */
export function selectFile(select: HTMLSelectElement, { name }: File): void {
  Object.assign(select.querySelector('[value=file]') as HTMLOptionElement, {
    text: name,
    hidden: false,
    selected: true,
  });
}

/** Runs `task` one at a time. Calls that come meanwhile become one more run. */
export function oneAtATime(task: () => Promise<void>): () => void {
  let [running, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (running) return;
    for (running = true; wanted; ) {
      wanted = false;
      await task();
    }
    running = false;
  };
}

export function downloadWav(bytes: Uint8Array<ArrayBuffer>, name: string): void {
  const href = URL.createObjectURL(new Blob([bytes], { type: 'audio/wav' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
