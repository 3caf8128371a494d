import { type Declarations, option } from "./options.js";

/** Options that only tune Spark or its Java clients. They are accepted so that one job runs on either engine. */
export function withoutEffect(...names: readonly string[]): Declarations {
  return Object.fromEntries(names.map((name) => [name, option.text("It has no effect here.", undefined)]));
}
