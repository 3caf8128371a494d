import { MillraceError } from "../../../errors/millrace-error.js";
import { alias, type Expression } from "../../../plan/expression.js";
import type { Relation, RelationOf } from "../../../plan/relation.js";
import { unknownStep } from "../refusals.js";
import type { Message } from "../wire/messages.js";
import { type ExpressionTranslator, literalMessage, pathText } from "./expressions.js";

export interface Step {
  readonly expressions: ExpressionTranslator;
  relation(plan: Relation): Promise<Message>;
}

/** A step of the DataFrame API that has inputs, as Spark Connect's relation of the same meaning. */
export async function operatorMessage(plan: Relation, step: Step): Promise<Message> {
  const { expressions } = step;
  if (plan.kind === "join" || plan.kind === "setOperation") return twoSided(plan, step);
  if (!("input" in plan)) throw unknownStep(plan);
  const input = plan.input.kind === "oneRow" ? undefined : await step.relation(plan.input);
  switch (plan.kind) {
    case "project":
      return { project: { input, expressions: await expressions.all(plan.columns) } };
    case "withColumns": {
      const values = await expressions.all(plan.columns.map(([, value]) => value));
      return {
        withColumns: { input, aliases: plan.columns.map(([name], index) => ({ child: values[index], names: [name] })) },
      };
    }
    case "renameColumns":
      return { withColumnsRenamed: { input, renames: plan.renames.map(([from, to]) => ({ from, to })) } };
    case "toDF":
      return { toDf: { input, names: plan.names } };
    case "drop": {
      const columns = await expressions.all(plan.columns.filter((column) => typeof column !== "string"));
      return { drop: { input, columns, names: plan.columns.filter((column) => typeof column === "string") } };
    }
    case "alias":
      return { subqueryAlias: { input, alias: plan.name } };
    case "filter":
      return { filter: { input, condition: await expressions.one(plan.condition) } };
    case "aggregate":
      return { aggregate: { input, ...(await aggregation(plan, step)) } };
    case "pivot": {
      const pivot = { column: await expressions.one(plan.column), values: plan.values?.map(pivotValue) };
      const groups = await expressions.all(plan.groups ?? []);
      return { aggregate: { input, type: "pivot", groups, aggregates: await expressions.all(plan.aggregates), pivot } };
    }
    case "unpivot": {
      const { ids = [], values, nameColumn, valueColumns } = plan;
      const named = values?.map(({ columns: [value], label }) => (label === undefined ? value : alias(value, label)));
      const items = named && { items: await expressions.all(named) };
      return {
        unpivot: { input, ids: await expressions.all(ids), values: items, nameColumn, valueColumn: valueColumns[0] },
      };
    }
    case "sort":
      return { sort: { input, order: await expressions.order(plan.order), isGlobal: !plan.withinPartitions } };
    case "limit":
    case "offset":
      if (plan.count.kind !== "literal") throw unknownStep(plan);
      return { [plan.kind]: { input, count: Math.min(Number(plan.count.value), 2 ** 31 - 1) } };
    case "deduplicate": {
      const { columns, form } = plan;
      return { deduplicate: { input, columns, allColumns: !columns, withinWatermark: form === "withinWatermark" } };
    }
    case "watermark":
      return { withWatermark: { input, eventTime: pathText(plan.eventTime), delay: plan.delay } };
    case "observe":
      return { collectMetrics: { input, name: plan.name, expressions: await expressions.all(plan.metrics) } };
    case "hint":
      return { hint: { input, name: plan.name, expressions: await expressions.all(plan.parameters) } };
    case "repartition": {
      const { method, count: numPartitions, by } = plan;
      if (by.length === 0) return { repartition: { input, numPartitions, shuffle: method !== "coalesce" } };
      const keys = (await expressions.all(by)).map((child) => (method === "id" ? { partitionId: { child } } : child));
      return { repartitionByExpression: { input, keys, numPartitions } };
    }
    case "sample": {
      const { lower, upper, withReplacement, seed } = plan;
      return { sample: { input, lower, upper, withReplacement, seed: seed?.toString() } };
    }
    default:
      throw unknownStep(plan);
  }
}

async function twoSided(plan: RelationOf<"join" | "setOperation">, step: Step): Promise<Message> {
  const sides = { left: await step.relation(plan.left), right: await step.relation(plan.right) };
  if (plan.kind === "setOperation") {
    const { operator, all, byName, allowMissingColumns } = plan;
    return { setOp: { ...sides, type: operator, isAll: all, byName, allowMissingColumns } };
  }
  const condition = plan.condition && (await step.expressions.one(plan.condition));
  return {
    [plan.lateral ? "lateralJoin" : "join"]: { ...sides, type: plan.type, condition, usingColumns: plan.using },
  };
}

/** The API's select list starts with the grouping columns, which Spark adds itself. */
async function aggregation(plan: RelationOf<"aggregate">, { expressions }: Step): Promise<Message> {
  if (plan.groups === "all") throw unknownStep(plan);
  const groups = await expressions.all(plan.groups);
  return {
    type: plan.groupingSets ? "groupingSets" : "groupBy",
    groups,
    aggregates: await expressions.all(plan.columns.slice(groups.length)),
    groupingSets: plan.groupingSets?.map((set) => ({ items: set.map((position) => groups[position]) })),
  };
}

function pivotValue(value: Expression): Message {
  const literal = value.kind === "literal" && literalMessage(value);
  if (literal) return literal;
  const message = "On a cluster, a pivot's values must be plain strings, numbers, booleans, dates or nulls.";
  throw new MillraceError("NON_LITERAL_PIVOT_VALUES", message);
}
