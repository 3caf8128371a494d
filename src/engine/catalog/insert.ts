import { MillraceError } from "../../errors/millrace-error.js";
import type { PartitionValue, StatementOf, TableColumn } from "../../plan/command.js";
import { CATALOG_NAME } from "../../plan/command.js";
import { T } from "../../plan/data-type.js";
import { call, column, type Expression, literal } from "../../plan/expression.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import { checkDistinctNames, columnNamed, notATable } from "./checks.js";
import type { CatalogHost, Found } from "./saved-names.js";
import { shown } from "./session-catalog.js";
import { defaultValue, storedValue } from "./stored-values.js";
import { writeRows } from "./tables.js";

type Insert = Omit<StatementOf<"insert">, "kind">;
type Table = Extract<Found, { kind: "table" }>;

/** `bind` fixes the names of a parsed query. A DataFrame's plan needs none. */
export async function insert(
  session: CatalogHost,
  statement: Insert,
  bind?: (query: Relation) => Relation,
): Promise<void> {
  const { saved } = session;
  const table = await saved.get(statement.table);
  if (table.kind !== "table") throw notATable(statement.table, "inserted into");
  const { name, entry } = table;
  const fixed = fixedPartitionValues(table, statement.partition);
  const query = await tableRows(session, statement, entry.columns, fixed, bind);
  const folder = await saved.warehouse.folder(name, entry);
  if (!statement.overwrite) return writeRows(session, entry, folder, query, "append");
  if (await replacesOnlyItsPartitions(session, table, fixed.size, query)) {
    return writeRows(session, entry, folder, query, "overwritePartitions");
  }
  const kept = keptRows(table, fixed);
  const rows: Relation = kept
    ? { kind: "setOperation", operator: "union", left: kept, right: query, all: true }
    : query;
  await writeRows(session, entry, folder, rows, "overwrite");
}

/** Whether an overwrite can leave alone the files of every partition that the query has no rows for. */
async function replacesOnlyItsPartitions(
  session: CatalogHost,
  { entry }: Table,
  fixed: number,
  query: Relation,
): Promise<boolean> {
  if (entry.partitionBy.length === 0) return false;
  if (fixed === entry.partitionBy.length) {
    // The one partition that is named must be emptied even if there are no rows.
    const { rows } = await session.engine.collect({ kind: "limit", input: query, count: literal(1, T.int) });
    return rows.length > 0;
  }
  const [option] = splitOption(entry.writeOptions, "partitionOverwriteMode");
  const mode = option ?? session.state.configuration.snapshot().get("spark.sql.sources.partitionOverwriteMode");
  return mode.toLowerCase() === "dynamic";
}

/** The values of `PARTITION (a = 1)`, cast as freely as CAST allows, since they are often written as strings. */
function fixedPartitionValues({ entry }: Table, partition: readonly PartitionValue[]): Map<TableColumn, Expression> {
  checkDistinctNames(partition.map((each) => each.column));
  const fixed = new Map<TableColumn, Expression>();
  for (const { column: name, value } of partition) {
    const target = columnNamed(entry.columns, name, "PARTITIONS_NOT_FOUND");
    if (!entry.partitionBy.includes(target.name)) {
      throw new MillraceError(
        "PARTITIONS_NOT_FOUND",
        `The table is not partitioned by \`${name}\`. Remove it from PARTITION.`,
      );
    }
    if (value) fixed.set(target, { kind: "cast", child: value, type: target.type });
  }
  return fixed;
}

/** The rows of the partitions that an overwrite does not name. */
function keptRows({ name }: Table, fixed: ReadonlyMap<TableColumn, Expression>): Relation | undefined {
  if (fixed.size === 0) return undefined;
  const matches = [...fixed].map(([target, value]) => call("<=>", column(target.name), value));
  const input: Relation = { kind: "table", name: [CATALOG_NAME, name.database, name.name] };
  return {
    kind: "filter",
    input,
    condition: call(
      "not",
      matches.reduce((a, b) => call("and", a, b)),
    ),
  };
}

/** The query's rows with all of the table's columns, in the table's order and types. */
async function tableRows(
  { engine }: CatalogHost,
  statement: Insert,
  columns: readonly TableColumn[],
  fixed: ReadonlyMap<TableColumn, Expression>,
  bind: ((query: Relation) => Relation) | undefined,
): Promise<Relation> {
  const open = columns.filter((each) => !fixed.has(each));
  const named = (names: readonly string[], code: string): TableColumn[] => {
    checkDistinctNames(names);
    return names.map((name) => columnNamed(open, name, code));
  };
  const listed =
    typeof statement.columns === "object" ? named(statement.columns, "UNRESOLVED_COLUMN.WITH_SUGGESTION") : open;
  const query = bind ? bind(withDefaults(statement.query, listed)) : statement.query;
  const given = (await engine.schema(query)).map(({ name }) => name);
  const targets = statement.columns === "byName" ? named(given, "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS") : listed;
  const names = targets.map(({ name }) => name);
  if (given.length !== names.length) {
    const reason = given.length > names.length ? "TOO_MANY_DATA_COLUMNS" : "NOT_ENOUGH_DATA_COLUMNS";
    const message = `${shown(statement.table)} takes ${names.length} columns here (${names.join(", ")}), but the rows have ${given.length}.`;
    throw new MillraceError(`INSERT_COLUMN_ARITY_MISMATCH.${reason}`, message);
  }
  const filled = new Set(targets);
  const valueFor = (target: TableColumn): Expression =>
    fixed.get(target) ?? (filled.has(target) ? column(target.name) : defaultValue(target));
  const input: Relation = { kind: "toDF", input: query, names };
  return { kind: "project", input, columns: columns.map((target) => storedValue(valueFor(target), target)) };
}

/** Replaces the word DEFAULT where it stands alone in a row of VALUES or in the select list. */
function withDefaults(query: Relation, targets: readonly TableColumn[]): Relation {
  const fill = (cell: Expression, index: number): Expression => {
    const isKeyword = cell.kind === "column" && cell.path.join(".").toUpperCase() === "DEFAULT" && !isBackticked(cell);
    return isKeyword && index < targets.length ? defaultValue(targets[index]) : cell;
  };
  if (query.kind === "values") return { ...query, rows: query.rows.map((row) => row.map(fill)) };
  return query.kind === "project" ? { ...query, columns: query.columns.map(fill) } : query;
}

function isBackticked({ origin }: Expression): boolean {
  return origin?.kind === "sql" && origin.text[origin.offset] === "`";
}
