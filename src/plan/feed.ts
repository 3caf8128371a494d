import type { ValueRow } from "./value.js";

/** As much of an Observable as is needed, so that one of any library or release serves. */
export interface Subscribable<Item> {
  subscribe(observer: { next(item: Item): void; error(error: unknown): void; complete(): void }): {
    unsubscribe(): void;
  };
}

/** A stream's input that the program itself produces. */
export interface Feed {
  /** A function, so that what walks a plan as data does not wander into the user's objects. */
  items(): Subscribable<unknown> | AsyncIterable<unknown> | Iterable<unknown>;
  /** Throws if the item does not fit the read's schema. `number` counts from 1. */
  toRow(item: unknown, number: number): ValueRow;
}
