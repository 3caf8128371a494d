import type { FileRange, SqlTools } from "../../../contracts/file-format.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { type Field, T, typeSql } from "../../../plan/data-type.js";
import { sameName } from "../../../plan/settings.js";
import { fileFacts } from "./file-facts.js";

/**
 * For each of the columns that the files' paths give, SQL for its value in a file. That is a function of the SQL
 * for the file's position in `files`.
 */
export async function partitionValues<C extends Field>(
  columns: readonly C[],
  files: readonly FileRange[],
  tools: SqlTools,
): Promise<Map<C, (position: string) => string>> {
  const values = new Map<C, (position: string) => string>();
  const isPartitioned = files.some(({ partition }) => partition);
  for (const column of columns) {
    const ofFile = await fileFacts(column, files, tools);
    if (ofFile) values.set(column, ofFile);
    if (!isPartitioned) continue;
    const pairs = files.map(({ partition }) =>
      partition?.find(([name]) => sameName(name, column.name, tools.settings)),
    );
    if (!pairs.some(Boolean)) continue;
    const texts = pairs.map((pair) => pair?.[1] ?? null);
    const distinct = [...new Set(texts)];
    const places = new Map(distinct.map((text, index) => [text, index + 1]));
    const list = await typedList(distinct, column, tools);
    const lookup = `CAST('[${texts.map((text) => places.get(text)).join(",")}]' AS INTEGER[])`;
    values.set(column, (position) => `list_extract(${list}, list_extract(${lookup}, CAST(${position} AS BIGINT) + 1))`);
  }
  return values;
}

async function typedList(texts: readonly (string | null)[], { name, type }: Field, tools: SqlTools): Promise<string> {
  const list = tools.literal(texts, T.array(T.string));
  if (type.kind === "string") return list;
  const value = type.kind === "void" ? "NULL" : tools.cast("folder", T.string, type, "try");
  const rows = await tools.query(`SELECT ${value} FROM (SELECT unnest(${list}) AS folder)`, [type]);
  const bad = texts.find((text, index) => text !== null && rows[index][0] === null);
  if (bad === undefined)
    return tools.literal(
      rows.map(([typed]) => typed),
      T.array(type),
    );
  const message = `The folder ${name}=${bad} does not hold a valid ${typeSql(type)}. Rename it, or give \`${name}\` another type in the schema.`;
  throw new MillraceError("INVALID_PARTITION_VALUE", message);
}
