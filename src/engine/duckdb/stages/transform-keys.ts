/** Takes the rows of `transformWithState` to its processor key by key, and what that gives back into tables. */
import { type DataType, T } from "../../../plan/data-type.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { KeyInput, KeyState, StateVariable, TransformBatch } from "../../../plan/state-transform.js";
import type { ValueRow } from "../../../plan/value.js";
import { groupKeySql } from "../compile/grouping.js";
import type { Execution } from "../execution.js";
import { prunedScans } from "../files/pruning.js";
import { PAGE_ROWS } from "../held-rows.js";
import { TableReader, TableWriter } from "./table-pages.js";

export type Transform = ResolvedRelationOf<"transformWithState">;

function keyNames({ keyCount }: Transform): string[] {
  return Array.from({ length: keyCount }, (_, index) => `key${index}`);
}

/**
 * The rows of one of the node's inputs, given as `query`, with each key's rows together and in the order of arrival.
 * Those for which `late` holds come last, and are never read.
 */
export function byKeySql(
  node: Transform,
  side: number,
  query: string,
  { compiler }: Execution,
  late = "false",
): string {
  const keys = keyNames(node);
  const columns = node.inputs[side].output.map(({ type }, index) =>
    index < keys.length
      ? `${groupKeySql(`o${index}`, type, compiler.expressions.context)} AS ${keys[index]}`
      : `o${index}`,
  );
  const numbered = `SELECT *, row_number() OVER () AS arrival, ${late} IS TRUE AS is_late FROM (${query})`;
  return `SELECT ${[...columns, "is_late"].join(", ")} FROM (${numbered}) ORDER BY ${["is_late", ...keys, "arrival"].join(", ")}`;
}

/** Where a stream keeps its keys' state. */
export interface KeyStore {
  /** A FROM item of the keys whose timers are due. */
  readonly dueKeys?: string;
  /** The types of what is stored for a key, which `stateOf` reads. */
  readonly types: readonly DataType[];
  /** A select list for that, and the join to the FROM item `touched` that it needs. */
  readonly columns: string;
  readonly join: string;
  stateOf(stored: ValueRow): KeyState;
  /** Takes the state of a key that has changed, with what was stored for it. */
  save(key: ValueRow, state: KeyState, stored: ValueRow): void;
  flush(): Promise<void>;
}

export interface TransformRun extends Pick<TransformBatch, "watermark" | "timersDueBy"> {
  readonly variables: readonly StateVariable[];
  /** Tables made by `byKeySql`: the input, and perhaps the initial state. */
  readonly inputs: readonly string[];
  /** The names of the tables to make: a working one, and the output. */
  readonly keys: string;
  readonly output: string;
  readonly store?: KeyStore;
}

/** Each key, how many rows it has in each input, and what is stored for it. It is sorted as the inputs are. */
function keysSql(node: Transform, { inputs, store }: TransformRun): string {
  const keys = keyNames(node);
  const sides = [
    ...inputs.map((table) => `${table} WHERE NOT is_late`).entries(),
    ...(store?.dueKeys ? [[-1, store.dueKeys] as const] : []),
  ];
  const all = sides.map(([side, from]) => `SELECT ${[...keys, `${side} AS side`].join(", ")} FROM ${from}`);
  const counts = [0, 1].map((side) => `count(*) FILTER (side = ${side}) AS rows${side}`);
  const groups = `GROUP BY ${keys.join(", ") || "()"} HAVING count(*) > 0`;
  const touched = `SELECT ${[...keys, ...counts].join(", ")} FROM (${all.join(" UNION ALL ")}) ${groups}`;
  const order = keys.length > 0 ? `ORDER BY ${keys.map((key) => `touched.${key}`).join(", ")}` : "";
  return `SELECT touched.*${store ? `, ${store.columns}` : ""} FROM (${touched}) AS touched ${store?.join ?? ""} ${order}`;
}

interface StoredInput extends KeyInput {
  readonly stored: ValueRow;
}

async function* keyPages(node: Transform, run: TransformRun, { connection }: Execution): AsyncIterable<StoredInput[]> {
  const { keyCount } = node;
  const types = node.inputs.map(({ output }) => output.map(({ type }) => type));
  const keyTypes = [...types[0].slice(0, keyCount), T.bigint, T.bigint, ...(run.store?.types ?? [])];
  const keys = new TableReader(connection, run.keys, keyTypes);
  const columns = keyCount > 0 ? `* EXCLUDE (${keyNames(node).join(", ")})` : "*";
  const readers = run.inputs.map(
    (table, side) => new TableReader(connection, table, types[side].slice(keyCount), columns),
  );
  const empty: KeyState = { variables: run.variables.map(() => null), timers: [] };
  for (let found = await keys.take(PAGE_ROWS); found.length > 0; found = await keys.take(PAGE_ROWS)) {
    let page: StoredInput[] = [];
    let pageRows = 0;
    for (const row of found) {
      const [own, initial] = [Number(row[keyCount]), Number(row[keyCount + 1])];
      const stored = row.slice(keyCount + 2);
      const { variables, timers } = run.store?.stateOf(stored) ?? empty;
      const rows = own > 0 ? await readers[0].take(own) : [];
      const initialRows = initial > 0 ? await readers[1].take(initial) : [];
      page.push({ key: row.slice(0, keyCount), variables, timers, rows, initialRows, stored });
      pageRows += own + initial;
      if (pageRows < PAGE_ROWS) continue;
      yield page;
      [page, pageRows] = [[], 0];
    }
    yield page;
    await run.store?.flush();
  }
}

export async function transformKeys(node: Transform, run: TransformRun, execution: Execution): Promise<void> {
  const { connection } = execution;
  const { variables, watermark, timersDueBy, store } = run;
  const types = node.output.map(({ type }) => type);
  await connection.run(
    `CREATE OR REPLACE TABLE ${run.keys} AS ${keysSql(node, run)}; DROP TABLE IF EXISTS ${run.output}`,
  );
  await connection.createTable(run.output, types, []);
  const output = new TableWriter(connection, run.output, types);
  const [input, initial] = node.inputs;
  await node.function.run({
    settings: execution.tools.settings,
    keyFields: input.output.slice(0, node.keyCount),
    rowFields: input.output.slice(node.keyCount),
    initialFields: initial?.output.slice(node.keyCount) ?? [],
    variables,
    time: execution.startTime,
    watermark,
    timersDueBy,
    keys: keyPages(node, run, execution),
    emit: (row) => (output.add(row) ? output.flush() : undefined),
    save: (from, state) => store?.save(from.key, state, (from as StoredInput).stored),
  });
  await output.flush();
}

/** In a batch query, state starts empty and is dropped at the end. Gives a plan that reads the output. */
export async function transformOnce(node: Transform, execution: Execution): Promise<ResolvedRelation> {
  const { connection, runtime, tools } = execution;
  const newTable = (): string => {
    const name = runtime.database.newTableName("transform");
    execution.atCleanUp(() => connection.run(`DROP TABLE IF EXISTS ${name}`));
    return name;
  };
  const { variables } = await node.function.declare(tools.settings);
  const run = { variables, inputs: node.inputs.map(newTable), keys: newTable(), output: newTable() };
  for (const [side, input] of node.inputs.entries()) {
    const create = `CREATE TABLE ${run.inputs[side]} AS ${byKeySql(node, side, execution.compiler.query(input), execution)}`;
    await execution.run(create, (sql) => connection.run(sql), await prunedScans(input, execution));
  }
  await transformKeys(node, run, execution);
  return { kind: "held", table: { name: () => run.output }, output: node.output };
}
