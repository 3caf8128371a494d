// Shares out DuckDB's profile of a statement among the steps of the user's plan. The two trees differ: DuckDB merges and
// moves steps, and our SQL adds others. So the profile is walked from its scans upward, keeping a place in the plan that
// moves on when an operator of the next step's kind turns up. Any other operator is part of the step at that place.
import { quoteReadPath } from "../dialect/quote.js";
import type { ProfiledOperator } from "../engine/duckdb/profile.js";
import { collectColumnIds, conjunctsOf, inputsOf } from "../plan/traversal.js";
import type { Step } from "./steps.js";

export interface Shares {
  readonly rows: Map<Step, number>;
  /** In milliseconds. No step stands for the sink. */
  readonly time: Map<Step | undefined, number>;
}

export interface Statement {
  readonly sql: string;
  /** Unset if it only looks at a step's rows, as one that counts bad records does. */
  readonly runsPlan: boolean;
  /** The step for which it ran, if it did not run the plan to its end. */
  readonly owner?: Step;
}

/** How compiled SQL names the columns of a leaf, right after its rows. */
export const LEAF_COLUMNS = / AS t\(c(\d+)/;

const KINDS: readonly (readonly [operators: RegExp, steps: readonly string[]])[] = [
  [/GROUP_BY|AGGREGATE/, ["aggregate", "deduplicate"]],
  [/ORDER_BY/, ["sort"]],
  [/TOP_N/, ["sort", "limit"]],
  [/LIMIT/, ["limit"]],
  [/WINDOW/, ["window"]],
  [/UNNEST/, ["generate"]],
  [/JOIN|CROSS_PRODUCT/, ["join"]],
];
const WRITES = /COPY_TO_FILE|CREATE_TABLE|INSERT|UPDATE|DELETE/;
/** Their count of rows is not that of their result. */
const UNCOUNTED = /DELIM_JOIN|^CTE$/;
/** Steps that may leave no operator where they stand. */
const FLEETING = new Set<string>(["project", "filter", "shared", "watermark", "observe"]);

const NEAR_OPERATORS = 12;

function kindsOf({ operator_type: type = "", extra_info: info }: ProfiledOperator): readonly string[] {
  // This is how a long IN list is tested.
  if (info?.["Join Type"] === "MARK") return [];
  return KINDS.find(([operators]) => operators.test(type))?.[1] ?? [];
}

function columnIdsIn(text: string): number[] {
  return [...text.matchAll(/\bc(\d+)\b/g)].map(([, id]) => Number(id));
}

export class Attribution {
  readonly #steps: readonly Step[];
  readonly #stepOfTable: (name: string) => Step | undefined;
  /** The step that makes each column. */
  readonly #makers = new Map<number, Step>();
  readonly #scanned = new Set<Step>();
  /** The operators above the one being visited, nearest first. */
  #above: ProfiledOperator[] = [];
  /** Set if DuckDB ran two like parts of the plan as one. Only the last count of rows is then sure to be a step's. */
  #merged = false;
  #statement: Statement = { sql: "", runsPlan: false };
  #shares: Shares = { rows: new Map(), time: new Map() };

  constructor(steps: readonly Step[], stepOfTable: (name: string) => Step | undefined) {
    this.#steps = steps;
    this.#stepOfTable = stepOfTable;
    for (const step of steps.toReversed()) {
      const { relation } = step;
      const computed = "computed" in relation ? relation.computed.map(({ attribute }) => attribute) : [];
      for (const { id } of [...relation.output, ...computed]) this.#makers.set(id, step);
    }
  }

  /** Adds to the times of `shares`, and replaces its rows, since a later statement sees a step's final result. */
  add(statement: Statement, profile: ProfiledOperator, shares: Shares): void {
    this.#statement = statement;
    this.#shares = shares;
    this.#scanned.clear();
    this.#above = [];
    this.#merged = false;
    const places = (profile.children ?? []).map((operator) => this.#visit(operator));
    if (!this.#merged) return;
    for (const step of shares.rows.keys()) if (!places.includes(step)) shares.rows.delete(step);
  }

  /** Gives the place in the plan that the operator's rows have reached. */
  #visit(operator: ProfiledOperator): Step | undefined {
    const { operator_type: type = "", children = [] } = operator;
    this.#merged ||= String(operator.extra_info?.["CTE Name"]).startsWith("__common_subplan");
    this.#above.unshift(operator);
    const places = children.flatMap((child) => this.#visit(child) ?? []);
    this.#above.shift();
    const [place] = places;
    if (children.length === 0) return this.#reach(this.#scan(operator), operator);
    if (WRITES.test(type)) {
      this.#charge(this.#statement.owner, operator);
      return place;
    }
    // The lines of a socket arrive as one value, which is split.
    if (!place) return type === "UNNEST" ? this.#reach(this.#unscanned(["stream"])[0], operator) : undefined;
    if (places.length > 1) {
      const meeting = this.#steps.find(({ below }) => places.every((input) => below.has(input)));
      return this.#reach(meeting ?? place, operator);
    }
    if (type === "FILTER") return this.#filter(place, operator);

    const kinds = kindsOf(operator);
    const next = this.#nextSteps(place).find(({ relation }) => kinds.includes(relation.kind));
    if (next?.relation.kind === "sort" && type === "TOP_N") {
      this.#charge(next, operator);
      const limit = this.#nextSteps(next).find(({ relation }) => relation.kind === "limit");
      return this.#reach(limit ?? next, { ...operator, operator_timing: 0 });
    }
    if (next) return this.#reach(next, operator);
    if (type === "UNNEST" && place.inputs.length === 0) return this.#reach(place, operator);
    this.#charge(type === "PROJECTION" ? this.#computer(place, operator) : place, operator);
    return place;
  }

  /** The way up ends at the statement's owner, and at the top of a subquery, whose rows go further only by a join. */
  #stepsAbove(step: Step): Step[] {
    const { parent } = step;
    const { runsPlan, owner } = this.#statement;
    const feeds =
      parent && runsPlan && step !== owner && parent.inputs.indexOf(step) < inputsOf(parent.relation).length;
    return feeds ? [parent, ...this.#stepsAbove(parent)] : [];
  }

  /** The steps above `step` that can be the next to run. */
  #nextSteps(step: Step): Step[] {
    const above = this.#stepsAbove(step);
    const firm = above.findIndex(({ relation }) => !FLEETING.has(relation.kind));
    return firm < 0 ? above : above.slice(0, firm + 1);
  }

  #reach(step: Step | undefined, operator: ProfiledOperator): Step | undefined {
    if (!step) return undefined;
    this.#charge(step, operator);
    this.#scanned.add(step);
    if (this.#statement.runsPlan && !UNCOUNTED.test(operator.operator_type ?? ""))
      this.#shares.rows.set(step, operator.operator_cardinality ?? 0);
    return step;
  }

  #charge(step: Step | undefined, { operator_timing: seconds = 0 }: ProfiledOperator): void {
    const { time } = this.#shares;
    time.set(step, (time.get(step) ?? 0) + 1000 * seconds);
  }

  /** Where the same rows are read twice, the columns that are used next, or else what is done next, tell the two apart. */
  #unscanned(kinds: readonly string[]): Step[] {
    const { owner } = this.#statement;
    const found = this.#steps.filter(
      (step) => kinds.includes(step.relation.kind) && !this.#scanned.has(step) && (!owner || owner.below.has(step)),
    );
    if (found.length < 2) return found;
    const mentioned = this.#above
      .slice(0, NEAR_OPERATORS)
      .map(({ extra_info: info }) => columnIdsIn(JSON.stringify(info ?? {})));
    const ahead = this.#above.map(kindsOf).find(({ length }) => length > 0) ?? [];
    const distance = (step: Step): number => {
      const used = mentioned.findIndex((ids) => step.relation.output.some(({ id }) => ids.includes(id)));
      const leadsOn = this.#nextSteps(step).some(({ relation }) => ahead.includes(relation.kind));
      return (used < 0 ? NEAR_OPERATORS : used) - Number(leadsOn) / 2;
    };
    return found
      .map((step) => ({ step, far: distance(step) }))
      .sort((a, b) => a.far - b.far)
      .map(({ step }) => step);
  }

  #scan(operator: ProfiledOperator): Step | undefined {
    const { operator_type: type, operator_cardinality: rows, extra_info: info = {} } = operator;
    if (type === "CTE_SCAN") {
      const uses = this.#unscanned(["shared"]);
      return uses.find(({ inputs: [input] }) => this.#shares.rows.get(input) === rows) ?? uses[0];
    }
    if (type === "RECURSIVE_CTE_SCAN") return this.#unscanned(["previousLevel"])[0];
    if (/^(READ_|PARQUET)/.test(String(info.Function))) {
      const readers = this.#unscanned(["files", "stream"]);
      const ids = this.#columnsFrom(String(info["Filename(s)"]).split(", ")[0]);
      const named = readers.find(({ relation }) => ids.includes(relation.output[0]?.id));
      return named ?? (readers.length === 1 || this.#statement.runsPlan ? readers[0] : undefined);
    }
    const table = info.Table === undefined ? undefined : this.#stepOfTable(String(info.Table).replace(/.*\./, ""));
    if (table || (info.Table !== undefined && !String(info.Table).includes("local_"))) return table;
    const written = this.#unscanned(info.Function === "RANGE" ? ["range"] : ["local", "values"]);
    const fitting = written.find(({ relation }) => sizeOf(relation) === rows);
    // Our SQL has ranges and single rows of its own, which must not be taken for the user's.
    return fitting ?? (rows === 0 || type === "DUMMY_SCAN" ? undefined : written[0]);
  }

  /** The first column of each leaf that reads the file. It may be a working copy, so only the SQL can tell. */
  #columnsFrom(file: string): number[] {
    const [, ...rests] = this.#statement.sql.split(quoteReadPath(file));
    return rests.map((rest) => Number(LEAF_COLUMNS.exec(rest)?.[1]));
  }

  /** DuckDB moves a filter beneath joins and the like. Its count of rows there is not the step's, but its time is. */
  #filter(place: Step, operator: ProfiledOperator): Step {
    const applies = ({ relation }: Step): boolean =>
      relation.kind === "filter" &&
      conjunctsOf(relation.condition).some((condition) =>
        [...collectColumnIds(condition, new Set())].every((id) =>
          [...(this.#makers.get(id)?.below ?? [place])].some((step) => place.below.has(step)),
        ),
      );
    const next = this.#nextSteps(place).findLast(applies) ?? (place.relation.kind === "filter" ? place : undefined);
    const moved = next ? undefined : this.#stepsAbove(place).find(applies);
    if (!moved && (next || place.inputs.length === 0)) return this.#reach(next ?? place, operator) ?? place;
    this.#charge(moved ?? place, operator);
    return place;
  }

  /** The step whose columns a projection computes. One that names none of ours belongs to the step beneath it. */
  #computer(place: Step, { extra_info: info = {} }: ProfiledOperator): Step {
    const ids = columnIdsIn(String(info.Projections));
    const selects = this.#nextSteps(place).filter(({ relation }) => relation.kind === "project");
    const named = selects.find((step) => ids.some((id) => this.#makers.get(id) === step));
    return named ?? (ids.length > 0 ? (selects[0] ?? place) : place);
  }
}

function sizeOf(plan: Step["relation"]): number | undefined {
  if (plan.kind === "range") return Math.max(0, Math.ceil(Number(plan.end - plan.start) / Number(plan.step)));
  return plan.kind === "local" || plan.kind === "values" ? plan.rows.length : undefined;
}
