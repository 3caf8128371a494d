import type { ExplainMode } from "../../plan/command.js";
import { joinHint } from "../../plan/hints.js";
import { allRelationsIn } from "../../plan/plan-graph.js";
import { analyzedPlanText, attributeText, capitalized, parsedPlanText, treeText } from "../../plan/plan-text.js";
import type { Relation } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { isStreaming } from "../../plan/traversal.js";
import { PROBE_ROWS } from "./compile/join-hints.js";
import { INDEX_ENTRY } from "./compile/range-joins.js";
import type { Execution } from "./execution.js";
import { scriptName } from "./scripts.js";

/** One query at each of its stages before DuckDB. In `running`, stored rows stand for the cached parts. */
export interface Stages {
  readonly parsed: Relation;
  readonly analyzed: ResolvedRelation;
  readonly running: ResolvedRelation;
}

/** A node of DuckDB's EXPLAIN in JSON. */
interface DuckNode {
  readonly name: string;
  readonly children: readonly DuckNode[];
  readonly extra_info?: Readonly<Record<string, string | readonly string[]>>;
}

interface Operator {
  readonly name: string;
  readonly details: readonly (readonly [string, string])[];
  readonly rows?: string;
  readonly children: readonly Operator[];
}

const SPARK_NAMES: Readonly<Record<string, string>> = {
  PROJECTION: "Project",
  ORDER_BY: "Sort",
  TOP_N: "TakeOrdered",
  COMPARISON_JOIN: "Join",
  ANY_JOIN: "Join",
  BLOCKWISE_NL_JOIN: "NestedLoopJoin",
  CROSS_PRODUCT: "CartesianProduct",
  HASH_GROUP_BY: "HashAggregate",
  PERFECT_HASH_GROUP_BY: "PerfectHashAggregate",
  UNNEST: "Generate",
  SEQ_SCAN: "LocalTableScan",
  COLUMN_DATA_SCAN: "LocalTableScan",
  READ_CSV: "FileScan csv",
  READ_PARQUET: "FileScan parquet",
};
const LONGEST_DETAIL = 100;

/** The text of `explain`. The optimized and physical plans are DuckDB's own, for the SQL that would run now. */
export async function explain(stages: Stages, mode: ExplainMode, execution: Execution): Promise<string> {
  const section = (title: string, text: string): string => `== ${title} ==\n${text}`;
  const logical = [
    section("Parsed Logical Plan", parsedPlanText(stages.parsed)),
    section("Analyzed Logical Plan", analyzedPlanText(stages.analyzed)),
  ];
  // A stream is planned batch by batch, so before it starts there is no more to show.
  const transforms = allRelationsIn(stages.running).some(({ kind }) => kind === "transformWithState");
  if (transforms || isStreaming(stages.analyzed)) return logical.slice(mode === "extended" ? 0 : 1).join("\n");

  const { sql, optimized, physical } = await duckPlans(stages.running, execution);
  const tree = (root: Operator): string =>
    treeText(
      root,
      (node) => oneLine(node, mode === "cost"),
      ({ children }) => children,
    );
  const optimizedSection = section("Optimized Logical Plan", tree(optimized));
  const before = {
    extended: [...logical, optimizedSection],
    cost: [optimizedSection],
    codegen: [section("Generated SQL", `${sql}\n`)],
  };
  const hints = hintNotes(stages.running);
  return [
    ...(mode === "simple" || mode === "formatted" ? [] : before[mode]),
    section("Physical Plan", mode === "formatted" ? formatted(physical) : tree(physical)),
    ...(hints ? [section("Join Hints", hints)] : []),
  ].join("\n");
}

async function duckPlans(
  plan: ResolvedRelation,
  execution: Execution,
): Promise<{ sql: string; optimized: Operator; physical: Operator }> {
  const { connection, compiler } = execution;
  await connection.run("SET SESSION explain_output = 'all'");
  return execution.runPlan(plan, async (sql) => {
    const rows = await (await connection.run(`EXPLAIN (FORMAT JSON) ${sql}`)).getRows();
    const names = new Map([
      ...allRelationsIn(plan).flatMap(({ output }) =>
        output.map((column) => [`c${column.id}`, attributeText(column)] as const),
      ),
      ...[...compiler.expressions.scripts.values()].map(
        (script) => [scriptName(script), `js:${script.name ?? script.key ?? "builtin"}`] as const,
      ),
    ]);
    const root = (stage: string, stored: string): Operator => {
      const [node]: DuckNode[] = JSON.parse(String(rows.find(([key]) => key === stage)?.[1]));
      return operatorOf(node, names, stored);
    };
    return {
      sql,
      optimized: root("logical_opt", "InMemoryRelation"),
      physical: root("physical_plan", "InMemoryTableScan"),
    };
  });
}

/** The branch that a hint adds to a join's other side. It gives no rows, so one line stands for it. */
const PADDING: Operator = {
  name: "EmptyBranch",
  details: [["Purpose", "raises the estimate, for a hint"]],
  children: [],
};

function isPadding(node: DuckNode): boolean {
  if (node.name.trim() === "RANGE") return Number(node.extra_info?.["Estimated Cardinality"]) === PROBE_ROWS;
  return !node.name.includes("JOIN") && node.name !== "UNION" && node.children.some(isPadding);
}

/** `stored` is what a scan of cached rows is called. */
function operatorOf(node: DuckNode, names: ReadonlyMap<string, string>, stored: string): Operator {
  const {
    "Estimated Cardinality": rows,
    Table: table,
    Type: _type,
    Function: _function,
    ...others
  } = node.extra_info ?? {};
  const readable = (text: string): string =>
    text.replace(/'(?:[^']|'')*'|\b(?:c|script)\d+\b/g, (word) => names.get(word) ?? word).replace(/\s+/g, " ");
  const details = Object.entries(others).map(([key, value]) => [key, readable([value].flat().join(", "))] as const);
  const kind = node.name.trim();
  const name = String(table).includes(".cached_")
    ? stored
    : (SPARK_NAMES[kind] ?? kind.toLowerCase().split("_").map(capitalized).join(""));
  const isRange = kind === "HASH_JOIN" && String(others.Conditions).includes(`found = ${INDEX_ENTRY}`);
  return {
    name: isRange ? "RangeJoin" : kind === "HASH_JOIN" ? `${name} BuildRight` : name,
    details: details.filter(([, text]) => text !== ""),
    rows: rows === undefined ? undefined : String(rows),
    children: node.children.map((child, index) =>
      kind === "UNION" && index > 0 && isPadding(child) ? PADDING : operatorOf(child, names, stored),
    ),
  };
}

function oneLine({ name, details, rows }: Operator, withCost: boolean): string {
  const short = (text: string): string => (text.length > LONGEST_DETAIL ? `${text.slice(0, LONGEST_DETAIL)}...` : text);
  const parts = details.map(
    ([key, text]) => `${details.length > 1 && key !== "Join Type" ? `${key}: ` : ""}[${short(text)}]`,
  );
  if (withCost && rows !== undefined) parts.push(`Statistics(rowCount=${rows})`);
  return `${name} ${parts.join(", ")}`;
}

/** An outline of numbered operators, then each one's details in full. */
function formatted(root: Operator): string {
  const inOrder = (node: Operator): Operator[] => [...node.children.flatMap(inOrder), node];
  const numbers = new Map(inOrder(root).map((node, index) => [node, index + 1]));
  const outline = treeText(
    root,
    (node) => `${node.name} (${numbers.get(node)})`,
    ({ children }) => children,
  );
  const described = [...numbers].map(([{ name, details }, number]) =>
    [`(${number}) ${name}\n`, ...details.map(([key, text]) => `${key}: ${text}\n`)].join(""),
  );
  return [outline, ...described].join("\n");
}

function hintNotes(plan: ResolvedRelation): string {
  const notes = allRelationsIn(plan).map((node) => {
    const hint = node.kind === "join" ? joinHint(node) : undefined;
    if (!hint) return "";
    const outcomes = {
      build: "asks for the hash table to be built on that side",
      nestedLoop: "asks for a nested loop join",
      none:
        hint.strategy === "merge" ? "is not followed, as there is no sort-merge join" : "is not followed for this join",
    };
    return `${hint.strategy} on the ${hint.side} side ${outcomes[hint.effect]}\n`;
  });
  return notes.join("");
}
