// Every text is written in both languages where it is used, so tsc fails on a missing one.

export type Language = "en" | "zh";
export type Words = readonly [en: string, zh: string];

const KEY = "weighbook.language";

function preferred(): Language {
  let chosen: string | null = null;
  try {
    chosen = localStorage.getItem(KEY);
  } catch {
    // Storage is blocked; the self-check says so, in the browser's language.
  }
  const wanted = [chosen, ...(globalThis.navigator?.languages ?? [])];
  return wanted.find((tag) => /^(en|zh)/.test(tag ?? ""))?.startsWith("en") ? "en" : "zh";
}

let current = preferred();

export function language(): Language {
  return current;
}

export function setLanguage(next: Language): void {
  current = next;
  try {
    localStorage.setItem(KEY, next);
  } catch {
    // The choice then lasts until the app closes.
  }
}

export function t(en: string, zh: string): string {
  return current === "en" ? en : zh;
}

export function entriesCount(n: number): string {
  return t(n === 1 ? "1 entry" : `${n} entries`, `${n} 条记录`);
}

export function photosCount(n: number): string {
  return t(n === 1 ? "1 photo" : `${n} photos`, `${n} 张照片`);
}
