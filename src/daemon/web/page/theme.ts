export const THEMES = ["auto", "light", "dark"] as const;
export type Theme = (typeof THEMES)[number];

const KEY = "millrace.theme";

/** A browser may refuse storage, and the choice then lasts as long as the page. */
function withStorage<R>(work: (storage: Storage) => R): R | undefined {
  try {
    return work(localStorage);
  } catch {
    return undefined;
  }
}

export function storedTheme(): Theme {
  const stored = withStorage((storage) => storage.getItem(KEY));
  return THEMES.find((theme) => theme === stored) ?? "auto";
}

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  withStorage((storage) => storage.setItem(KEY, theme));
}
