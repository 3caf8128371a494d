import { once } from "node:events";
import type { SessionHandle } from "../api/session-handle.js";
import { T } from "../plan/data-type.js";
import { call, column, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { showPlan } from "../plan/show-plan.js";
import { renderTable } from "../plan/table-text.js";

export const FORMATS = ["table", "csv", "json"] as const;

export interface Output {
  readonly format: (typeof FORMATS)[number];
  /** How many rows a table shows. The other formats give them all. */
  readonly mostRows?: number;
}

type TextRows = readonly (readonly (string | null)[])[];

const LINES_PER_WRITE = 4096;

export async function printLines(lines: readonly string[]): Promise<void> {
  for (let from = 0; from < lines.length; from += LINES_PER_WRITE) {
    const flushed = process.stdout.write(`${lines.slice(from, from + LINES_PER_WRITE).join("\n")}\n`);
    if (!flushed) await once(process.stdout, "drain");
  }
}

export async function printResult({ engine }: SessionHandle, plan: Relation, output: Output): Promise<void> {
  const texts = async (query: Relation): Promise<TextRows> => (await engine.collect(query)).rows as TextRows;
  if (output.format === "json") return printLines((await texts(jsonPlan(plan))).map(([line]) => String(line)));
  const names = (await engine.schema(plan)).map(({ name }) => name);
  if (output.format === "csv") return printLines([names, ...(await texts(textPlan(plan, names.length)))].map(csvLine));
  const { mostRows: numRows = Number.POSITIVE_INFINITY } = output;
  const rows = (await texts(showPlan(plan, names.length, numRows))) as readonly string[][];
  return printLines([renderTable(names, rows, { numRows, truncate: 0 }).trimEnd()]);
}

function jsonPlan(input: Relation): Relation {
  const keepNulls = call("map", literal("ignoreNullFields", T.string), literal("false", T.string));
  return { kind: "project", input, columns: [call("to_json", call("struct", { kind: "star" }), keepNulls)] };
}

function textPlan(input: Relation, width: number): Relation {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const columns = names.map((name): Expression => ({ kind: "cast", child: column(name), type: T.string }));
  return { kind: "project", input: { kind: "toDF", input, names }, columns };
}

/** RFC 4180. A null is an empty field, so an empty string is quoted. */
function csvLine(cells: readonly (string | null)[]): string {
  const field = (cell: string): string => (/^$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return cells.map((cell) => (cell === null ? "" : field(cell))).join(",");
}
