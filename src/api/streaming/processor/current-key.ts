import type { KeyState, StateVariable } from "../../../plan/state-transform.js";
import type { Value } from "../../../plan/value.js";
import { type Entry, mapKeyText } from "./variables.js";

/** One key's state and timers while the processor handles it. */
export class CurrentKey {
  readonly timers: Set<number>;
  changed = false;
  readonly #variables: readonly StateVariable[];
  readonly #lists: Entry[][];
  /** A map is indexed when it is first used. */
  readonly #maps: (Map<string, Entry> | undefined)[] = [];

  constructor(variables: readonly StateVariable[], stored: KeyState, time: number) {
    this.#variables = variables;
    this.timers = new Set(stored.timers);
    this.#lists = stored.variables.map((value, index) => {
      if (value === null) return [];
      const entries = (variables[index].kind === "value" ? [value] : value) as readonly Entry[];
      const live = entries.filter(([, expires]) => expires === null || expires > time);
      this.changed ||= live.length < entries.length;
      return live;
    });
  }

  list(index: number): Entry[] {
    return this.#lists[index];
  }

  map(index: number): Map<string, Entry> {
    this.#maps[index] ??= new Map(this.#lists[index].map((entry) => [mapKeyText(entry[2] ?? null), entry]));
    return this.#maps[index];
  }

  sortedTimers(): number[] {
    return [...this.timers].sort((a, b) => a - b);
  }

  state(): KeyState {
    let nextExpiry: number | undefined;
    const variables = this.#variables.map(({ kind }, index): Value => {
      const map = this.#maps[index];
      const entries = map ? [...map.values()] : this.#lists[index];
      for (const [, expires] of entries)
        if (expires !== null && (nextExpiry === undefined || expires < nextExpiry)) nextExpiry = Number(expires);
      return entries.length === 0 ? null : ((kind === "value" ? entries[0] : entries) as Value);
    });
    return { variables, timers: this.sortedTimers(), nextExpiry };
  }
}
