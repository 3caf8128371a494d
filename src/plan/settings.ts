/** The session's settings as they stood when a query began. */
export interface Settings {
  readonly ansi: boolean;
  readonly caseSensitive: boolean;
  /** A region or an offset. Every spelling of UTC is "UTC" here. */
  readonly timeZone: string;
  readonly currentDatabase: string;
  /** Any declared setting by its key, as text, with its default if it was not set. */
  get(key: string): string;
}

export function sameName(a: string, b: string, settings: Pick<Settings, "caseSensitive">): boolean {
  return a === b || (!settings.caseSensitive && a.length === b.length && a.toLowerCase() === b.toLowerCase());
}
