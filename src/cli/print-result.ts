import { once } from "node:events";
import type { SessionHandle } from "../api/session-handle.js";
import { printable } from "../errors/controls.js";
import { T } from "../plan/data-type.js";
import { column, type Expression } from "../plan/expression.js";
import { jsonPlan } from "../plan/json-plan.js";
import type { Relation } from "../plan/relation.js";
import { showPlan } from "../plan/show-plan.js";
import { renderTable } from "../plan/table-text.js";

export const FORMATS = ["table", "csv", "json"] as const;

export interface Output {
  readonly format: (typeof FORMATS)[number];
  /** How many rows a table shows. The other formats give them all. */
  readonly mostRows?: number;
}

type TextRow = readonly (string | null)[];

export async function printLines(lines: readonly string[]): Promise<void> {
  const text = `${lines.join("\n")}\n`;
  if (lines.length > 0 && !process.stdout.write(process.stdout.isTTY ? printable(text) : text))
    await once(process.stdout, "drain");
}

export async function printResult({ engine }: SessionHandle, plan: Relation, output: Output): Promise<void> {
  const printPages = async (
    query: Relation,
    line: (row: TextRow) => string,
    header: readonly string[] = [],
  ): Promise<void> => {
    // The header waits for the first rows, so that a query that fails prints nothing.
    let waiting = header;
    for await (const { rows } of engine.pages(query)) {
      await printLines([...waiting, ...(rows as readonly TextRow[]).map(line)]);
      waiting = [];
    }
    await printLines(waiting);
  };
  if (output.format === "json") return printPages(jsonPlan(plan), ([text]) => String(text));
  const names = (await engine.schema(plan)).map(({ name }) => name);
  if (output.format === "csv") return printPages(textPlan(plan, names.length), csvLine, [csvLine(names)]);
  const { mostRows: numRows = Number.POSITIVE_INFINITY } = output;
  const rows = (await engine.collect(showPlan(plan, names.length, numRows))).rows as readonly string[][];
  return printLines([renderTable(names, rows, { numRows, truncate: 0 }).trimEnd()]);
}

function textPlan(input: Relation, width: number): Relation {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const columns = names.map((name): Expression => ({ kind: "cast", child: column(name), type: T.string }));
  return { kind: "project", input: { kind: "toDF", input, names }, columns };
}

/** RFC 4180. A null is an empty field, so an empty string is quoted. */
function csvLine(cells: TextRow): string {
  const field = (cell: string): string => (/^$|[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return cells.map((cell) => (cell === null ? "" : field(cell))).join(",");
}
