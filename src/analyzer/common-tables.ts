import { MillraceError } from "../errors/millrace-error.js";
import { asNullable, sameType, typeSql } from "../plan/data-type.js";
import type { CommonTable, Relation, RelationOf } from "../plan/relation.js";
import type { Attribute } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { inputsOf, optionalSides, relationsIn } from "../plan/traversal.js";
import { type CommonTables, type Context, findCommonTable, plainScope, type Scope } from "./context.js";
import { rejectCorrelatedInput } from "./placement.js";
import { castColumns } from "./project.js";
import { withNames } from "./projection.js";
import { combine, commonTypes } from "./set-operations.js";

export async function analyzeWith(node: RelationOf<"with">, context: Context): Promise<Scope> {
  return (await withTables(node, context)).relation(node.input);
}

function withTable(context: Context, name: string, use: CommonTables["use"]): Context {
  return { ...context, commonTables: { name, use, earlier: context.commonTables } };
}

async function withTables({ tables, recursive }: RelationOf<"with">, outside: Context): Promise<Context> {
  let context = outside;
  for (const table of tables) context = withTable(context, table.name, await define(table, recursive, context));
  return context;
}

/** A definition is analyzed even if nothing uses it, so that its errors show. */
async function define(table: CommonTable, recursive: boolean, context: Context): Promise<CommonTables["use"]> {
  const analyze = async (): Promise<Scope> => {
    const scope = await (recursive ? analyzeRecursive(table, context) : context.relation(table.query));
    return table.columns ? withNames(scope, table.columns, context) : scope;
  };
  let unused: Scope | undefined = await analyze();
  const input = unused.relation;
  // Rows that depend on an outer row, a level or a micro-batch cannot be computed once for the whole query. Nor can
  // a recursion, which may end only at the limit that each use puts on it.
  if (
    (recursive && relationsIn(input).some(({ kind }) => kind === "recursive")) ||
    context.outer ||
    context.inRecursion ||
    readsStream(input)
  ) {
    return async () => {
      const scope = unused ?? (await analyze());
      unused = undefined;
      return scope;
    };
  }
  const serial = context.newSerial();
  return async () =>
    plainScope({ kind: "shared", input, name: table.name, serial, output: input.output.map(context.newAttribute) });
}

/** It need not look inside other common tables, since none that is shared reads a stream. */
function readsStream(root: ResolvedRelation): boolean {
  const waiting = [root];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    if (next.kind === "stream") return true;
    if (next.kind !== "shared") waiting.push(...inputsOf(next));
  }
  return false;
}

async function analyzeRecursive(table: CommonTable, outside: Context): Promise<Scope> {
  let context = withTable(outside, table.name, async () => {
    const message = `\`${table.name}\` may refer to itself only in the second half of a UNION ALL that is its whole definition.`;
    throw new MillraceError("INVALID_RECURSIVE_CTE", message);
  });
  const selfEntry = context.commonTables;
  let body: Relation = table.query;
  for (; body.kind === "with"; body = body.input) context = await withTables(body, context);
  const shadowed = findCommonTable(table.name, context) !== selfEntry;
  if (shadowed || body.kind !== "setOperation" || body.operator !== "union") return context.relation(body);

  const first = await context.relation(body.left);
  const anchor = table.columns ? withNames(first, table.columns, context) : first;
  const serial = context.newSerial();
  const newOutput = (): Attribute[] =>
    anchor.relation.output.map(({ name, type }) =>
      context.newAttribute({ name, type: asNullable(type), nullable: true }),
    );
  const previous = async (): Promise<Scope> => plainScope({ kind: "previousLevel", serial, output: newOutput() });
  const step = await withTable({ ...context, inRecursion: true }, table.name, previous).relation(body.right);
  if (!readsLevel(step.relation, serial)) return combine(body, anchor, step, context);

  if (!body.all)
    throw new MillraceError(
      "UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE",
      `The recursive table \`${table.name}\` needs UNION ALL, not UNION.`,
    );
  checkPlaces(step.relation, serial, table.name);
  for (const { relation } of [anchor, step]) rejectCorrelatedInput(relation, "A recursive table", context);
  const types = commonTypes("union", anchor, step, context);
  const narrow = anchor.relation.output.findIndex(({ type }, index) => !sameType(type, types[index]));
  if (narrow >= 0) {
    const { name, type } = anchor.relation.output[narrow];
    const message = `\`${name}\` starts as ${typeSql(type)} but goes on as ${typeSql(step.relation.output[narrow].type)}. Cast one to the other.`;
    throw new MillraceError("CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE", message);
  }
  const levelLimit = table.maxRecursionLevel ?? Number(context.settings.get("spark.sql.cteRecursionLevelLimit"));
  return plainScope({
    kind: "recursive",
    inputs: [anchor.relation, castColumns(step, types, context)],
    serial,
    levelLimit,
    output: newOutput(),
  });
}

function readsLevel(relation: ResolvedRelation, serial: number): boolean {
  return relationsIn(relation, { subqueries: true }).some(
    (part) => part.kind === "previousLevel" && part.serial === serial,
  );
}

/** The inputs whose rows an operator must have all at once, which one level of a recursion is not. */
function wholeInputs(relation: ResolvedRelation): readonly ResolvedRelation[] {
  if (relation.kind === "aggregate" || relation.kind === "window" || relation.kind === "sort") return [relation.input];
  return relation.kind === "join" ? optionalSides(relation.type, relation.left, relation.right) : [];
}

function checkPlaces(step: ResolvedRelation, serial: number, name: string): void {
  if (
    !relationsIn(step, { subqueries: true })
      .flatMap(wholeInputs)
      .some((input) => readsLevel(input, serial))
  )
    return;
  const message = `\`${name}\` cannot refer to itself under an aggregate, a window or a sort, or on the optional side of a join.`;
  throw new MillraceError("INVALID_RECURSIVE_REFERENCE.PLACE", message);
}
