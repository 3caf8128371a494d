import type { Logger } from "../../src/contracts/logger.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { suggest } from "../../src/errors/suggest.js";
import type { TableFacts } from "./dialect.js";
import { matchName } from "./table-writer.js";

/** The output's names for the columns in the option `keyColumns`. */
export function givenKey(keyColumns: string, names: readonly string[]): string[] {
  const keys = keyColumns.split(",").map((part) => {
    const name = matchName(part.trim(), names);
    if (name !== undefined) return name;
    const message = `\`keyColumns\` has \`${part.trim()}\`, and the rows do not.${suggest(part.trim(), names)}`;
    throw new MillraceError("INVALID_OPTION_VALUE", message);
  });
  return [...new Set(keys)];
}

/** The output's names for the table's primary key, or else its one unique index, if the output has all its columns. */
export function tableKey({ primaryKey, uniqueKeys }: TableFacts, names: readonly string[]): string[] | undefined {
  const inOutput = (key: readonly string[]): string[][] => {
    const found = key.flatMap((name) => matchName(name, names) ?? []);
    return found.length === key.length ? [found] : [];
  };
  const candidates = uniqueKeys.flatMap(inOutput);
  return inOutput(primaryKey ?? [""])[0] ?? (candidates.length === 1 ? candidates[0] : undefined);
}

/** With no unique index on the key, an upsert would fail in PostgreSQL, and add a second row in MySQL. */
export function checkKey(table: string, key: readonly string[], facts: TableFacts, log: Logger): void {
  const isKey = (index: readonly string[]): boolean =>
    index.length === key.length && key.every((name) => matchName(name, index) !== undefined);
  if (!facts.uniqueKeys.some(isKey))
    throw new MillraceError(
      "UPSERT_KEY_NOT_UNIQUE",
      `${table} has no primary key or unique index on (${key.join(", ")}). Add one, or name another key in \`keyColumns\`.`,
    );
  for (const name of key.filter((part) => matchName(part, facts.looseColumns) !== undefined))
    log.warn(
      `The collation of \`${name}\` in ${table} ignores letter case, so keys that differ only in that share one row.`,
    );
}
