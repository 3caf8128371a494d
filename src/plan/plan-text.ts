import { simpleString } from "./data-type.js";
import type { Expression, SortOrder } from "./expression.js";
import type { Relation } from "./relation.js";
import { type Attribute, type Computed, directionText } from "./resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "./resolved-relation.js";
import { inputsOf, writtenInputsOf } from "./traversal.js";
import { decimalText } from "./value.js";

/** A tree drawn as Spark draws its plans. */
export function treeText<Node>(
  root: Node,
  line: (node: Node) => string,
  children: (node: Node) => readonly Node[],
): string {
  let text = "";
  const waiting = [{ node: root, branch: "", indent: "" }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { node, branch, indent } = next;
    text += `${branch}${line(node).trimEnd()}\n`;
    for (const [fromEnd, child] of children(node).toReversed().entries()) {
      const [fork, rail] = fromEnd === 0 ? ["+- ", "   "] : [":- ", ":  "];
      waiting.push({ node: child, branch: indent + fork, indent: indent + rail });
    }
  }
  return text;
}

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function list<Item>(items: readonly Item[], text: (item: Item) => string): string {
  return `[${items.map((item) => text(item)).join(", ")}]`;
}

function orderText(key: SortOrder): string {
  return `${expressionText(key.child)} ${directionText(key)}`;
}

/** A quote marks a name that has not been looked up. */
function expressionText(expression: Expression): string {
  const args = (given: readonly Expression[]): string => given.map(expressionText).join(", ");
  switch (expression.kind) {
    case "literal": {
      const { value, type } = expression;
      return type.kind === "decimal" && value !== null ? decimalText(value as bigint, type.scale) : String(value);
    }
    case "column":
      return `'${expression.path.join(".")}`;
    case "star":
      return [...(expression.qualifier ?? []), "*"].join(".");
    case "call":
      return expression.args.length === 2 && /^(\W+|and|or)$/.test(expression.name)
        ? `(${expression.args.map(expressionText).join(` ${expression.name.toUpperCase()} `)})`
        : `'${expression.name}(${expression.distinct ? "distinct " : ""}${args(expression.args)})`;
    case "namedArgument":
      return `${expression.name} => ${expressionText(expression.child)}`;
    case "cast":
      return `${expression.try ? "try_" : ""}cast(${expressionText(expression.child)} as ${simpleString(expression.type)})`;
    case "alias":
      return `${expressionText(expression.child)} AS ${expression.names.join(", ")}`;
    case "extract":
      return `${expressionText(expression.child)}[${expressionText(expression.key)}]`;
    case "window":
      return `${expressionText(expression.child)} OVER ([${args(expression.spec.partitionBy)}], ${list(expression.spec.orderBy, orderText)})`;
    case "sortOrder":
      return orderText(expression);
    case "lambda":
      return `(${expression.parameters.join(", ")}) -> ${expressionText(expression.body)}`;
    case "subquery":
      return `${expression.form}-subquery(${args(expression.values)})`;
    case "udf":
      return `${expression.function.name}(${args(expression.args)})`;
  }
}

function parsedDetails(plan: Relation): string {
  const expressions = (given: readonly Expression[]): string => list(given, expressionText);
  switch (plan.kind) {
    case "read":
      return `${plan.format} ${list(plan.paths, String)}`;
    case "table":
      return list(plan.name, String);
    case "local":
    case "held":
      return list(plan.schema, ({ name }) => name);
    case "range":
      return `(${plan.start}, ${plan.end}, step=${plan.step})`;
    case "project":
      return expressions(plan.columns);
    case "withColumns":
      return list(plan.columns, ([name, value]) => `${expressionText(value)} AS ${name}`);
    case "renameColumns":
      return list(plan.renames, ([from, to]) => `'${from} AS ${to}`);
    case "toDF":
      return list(plan.names, String);
    case "drop":
      return list(plan.columns, (dropped) => (typeof dropped === "string" ? `'${dropped}` : expressionText(dropped)));
    case "filter":
      return expressionText(plan.condition);
    case "join":
      return `${capitalized(plan.type)}${plan.using ? `, using ${plan.using}` : ""}${plan.condition ? `, ${expressionText(plan.condition)}` : ""}`;
    case "setOperation":
      return `${plan.operator}${plan.all ? " all" : ""}`;
    case "aggregate":
      return `${plan.groups === "all" ? "ALL" : expressions(plan.groups)}, ${expressions(plan.columns)}`;
    case "sort":
      return list(plan.order, orderText);
    case "limit":
    case "offset":
      return expressionText(plan.count);
    case "watermark":
      return `'${plan.eventTime.join(".")}, ${plan.delay}`;
    case "repartition":
      return `${plan.method} ${expressions(plan.by)}${plan.count ? `, ${plan.count}` : ""}`;
    default:
      return "name" in plan ? plan.name : "";
  }
}

/** The plan as it was written. */
export function parsedPlanText(root: Relation): string {
  const shown = (plan: Relation): Relation => (plan.kind === "withViews" ? shown(plan.input) : plan);
  const line = (plan: Relation): string => `'${capitalized(plan.kind)} ${parsedDetails(plan)}`;
  return treeText(shown(root), line, (plan) => writtenInputsOf(plan).map(shown));
}

export function attributeText({ name, id }: Attribute): string {
  return `${name}#${id}`;
}

function computedText({ attribute, expression }: Computed): string {
  const bare = expression.kind === "column" && expression.id === attribute.id;
  return bare ? attributeText(attribute) : `${expression.label} AS ${attributeText(attribute)}`;
}

function projectLine(plan: ResolvedRelationOf<"project">): string {
  if (plan.hint) return `ResolvedHint (strategy=${plan.hint})`;
  if (plan.placement) {
    const { method, count, keys } = plan.placement;
    return `Repartition ${method}${keys.length > 0 ? ` ${list(keys, String)}` : ""}, ${count}`;
  }
  const computed = new Map(plan.computed.map((column) => [column.attribute.id, computedText(column)]));
  return `Project ${list(plan.output, (attribute) => computed.get(attribute.id) ?? attributeText(attribute))}`;
}

function analyzedLine(plan: ResolvedRelation): string {
  const output = list(plan.output, attributeText);
  switch (plan.kind) {
    case "files":
    case "stream":
      return `${plan.kind === "stream" ? "Streaming" : ""}Relation ${output} ${plan.read.format}`;
    case "local":
    case "values":
      return `LocalRelation ${output}`;
    case "range":
      return `Range (${plan.start}, ${plan.end}, step=${plan.step})`;
    case "project":
      return projectLine(plan);
    case "filter":
      return `Filter ${plan.condition.label}`;
    case "generate":
      return `Generate ${plan.generator.label}, ${list(plan.generated, attributeText)}`;
    case "join":
      return `Join ${capitalized(plan.type)}${plan.condition ? `, ${plan.condition.label}` : ""}`;
    case "setOperation":
      return `${capitalized(plan.operator)}${plan.all ? " All" : ""}`;
    case "aggregate":
      return `Aggregate ${list(plan.groups, computedText)}, ${list(plan.aggregates, computedText)}`;
    case "watermark":
      return `EventTimeWatermark ${attributeText(plan.eventTime)}, ${plan.delayMs} milliseconds`;
    case "observe":
      return `CollectMetrics ${plan.name}, ${list(plan.metrics.output, attributeText)}`;
    case "deduplicate":
      return `Deduplicate ${list(plan.keys, attributeText)}`;
    case "sort":
      return `Sort ${list(plan.order, (key) => `${key.child.label} ${directionText(key)}`)}, ${!plan.withinPartitions}`;
    case "limit":
      return `Limit ${plan.count ?? "ALL"}${plan.offset > 0 ? `, offset ${plan.offset}` : ""}`;
    default:
      return `${capitalized(plan.kind)} ${"computed" in plan ? list(plan.computed, computedText) : output}`;
  }
}

/** The plan with its names looked up, under a line that gives its columns. */
export function analyzedPlanText(root: ResolvedRelation): string {
  const columns = root.output.map(({ name, type }) => `${name}: ${simpleString(type)}`);
  return `${columns.join(", ")}\n${treeText(root, analyzedLine, inputsOf)}`;
}
