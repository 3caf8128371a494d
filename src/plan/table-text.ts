import { escapeControls } from "../errors/controls.js";

export interface TableOptions {
  /** How many rows to show. If there are more, a footer says so. */
  readonly numRows: number;
  /** The longest cell. With 0, cells are whole and aligned to the left. */
  readonly truncate: number;
  readonly vertical?: boolean;
}

type Cells = readonly string[];

const LEAST_WIDTH = 3;
const FULL_WIDTH =
  /[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE10-\uFE19\uFE30-\uFE6F\uFF00-\uFF60\uFFE0-\uFFE6]/g;

/** The text of Spark's `show()`, which is printed with one more newline after it. */
export function renderTable(names: Cells, rows: readonly Cells[], options: TableOptions): string {
  const { numRows, truncate, vertical } = options;
  const header = names.map(escapeControls);
  const shown = rows.slice(0, numRows).map((row) => row.map((cell) => shorten(escapeControls(cell), truncate)));
  if (vertical && shown.length === 0) return "(0 rows)";
  const footer = rows.length > numRows ? `only showing top ${numRows} ${numRows === 1 ? "row" : "rows"}` : "";
  return (vertical ? records(header, shown) : grid(header, shown, truncate > 0)) + footer;
}

function shorten(cell: string, most: number): string {
  if (most <= 0 || cell.length <= most) return cell;
  const kept = most < 4 ? cell.slice(0, most) : `${cell.slice(0, most - 3)}...`;
  // Java prints half of a surrogate pair as a question mark.
  return kept.replace(/\p{Surrogate}/u, "?");
}

function widthOf(text: string): number {
  return text.length + (text.match(FULL_WIDTH)?.length ?? 0);
}

function widest(cells: Cells): number {
  return cells.reduce((most, cell) => Math.max(most, widthOf(cell)), LEAST_WIDTH);
}

function pad(cell: string, width: number, alignRight = false): string {
  const spaces = " ".repeat(width - widthOf(cell));
  return alignRight ? spaces + cell : cell + spaces;
}

function grid(header: Cells, rows: readonly Cells[], alignRight: boolean): string {
  const widths = header.map((name, index) => widest([name, ...rows.map((row) => row[index])]));
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+\n`;
  const line = (row: Cells): string =>
    `|${row.map((cell, index) => pad(cell, widths[index], alignRight)).join("|")}|\n`;
  return rule + line(header) + rule + rows.map(line).join("") + rule;
}

function records(header: Cells, rows: readonly Cells[]): string {
  const nameWidth = widest(header);
  const valueWidth = widest(rows.flat());
  const record = (row: Cells, number: number): string => {
    const lines = row.map((cell, index) => ` ${pad(header[index], nameWidth)} | ${pad(cell, valueWidth)} `);
    return `${`-RECORD ${number}`.padEnd(nameWidth + valueWidth + 5, "-")}\n${lines.join("\n")}\n`;
  };
  return rows.map(record).join("");
}
