import { locating, MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { widerType, widerTypeWithoutText } from "../functions/coercion/wider-type.js";
import { type Field, field, T } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import type { RawOptions, Relation, RelationOf } from "../plan/relation.js";
import type { Attribute, Resolved } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { contains } from "../plan/traversal.js";
import { isConstant } from "./constants.js";
import {
  type CommonTables,
  type Context,
  findCommonTable,
  inTurn,
  NO_NAMES,
  plainScope,
  qualified,
  type Scope,
} from "./context.js";
import { withFileName } from "./file-names.js";
import { partitionedRange } from "./partitioning.js";
import { unsupportedSubquery } from "./placement.js";

type Leaf = RelationOf<"read" | "local" | "held" | "values" | "range" | "oneRow">;

export async function analyzeLeaf(leaf: Leaf, context: Context): Promise<Scope> {
  const resolved = withFileName(await resolveLeaf(leaf, context), context);
  const partitions = leaf.kind === "range" ? leaf.partitions : undefined;
  return plainScope(resolved.kind === "range" ? partitionedRange(resolved, partitions, context) : resolved);
}

async function resolveLeaf(leaf: Leaf, context: Context): Promise<ResolvedRelation> {
  const attributes = (schema: readonly Field[]): Attribute[] => schema.map((member) => context.newAttribute(member));
  switch (leaf.kind) {
    case "read": {
      const { format, paths, options, streaming, feed } = leaf;
      const schema = await context.environment.schemaOf(leaf);
      const read = { format, paths, options, schema };
      const output = attributes(schema);
      return streaming
        ? { kind: "stream", read: { ...read, streaming, feed }, output }
        : { kind: "files", read, output };
    }
    case "local":
      return { kind: "local", rows: leaf.rows, output: attributes(leaf.schema) };
    case "held":
      return { kind: "held", table: leaf.table, output: attributes(leaf.schema) };
    case "range":
      return {
        kind: "range",
        start: leaf.start,
        end: leaf.end,
        step: leaf.step,
        output: attributes([field("id", T.bigint, false)]),
      };
    case "oneRow":
      return { kind: "values", rows: [[]], output: [] };
    case "values":
      return resolveValues(leaf, context);
  }
}

async function resolveValues(values: RelationOf<"values">, context: Context): Promise<ResolvedRelation> {
  const rows = await inTurn(values.rows, (row) =>
    inTurn(row, (cell) => locating(cell.origin, () => resolveCell(cell, context))),
  );
  const uneven = rows.findIndex((row) => row.length !== rows[0].length);
  if (uneven >= 0) {
    const message = `Row ${uneven + 1} of VALUES has ${rows[uneven].length} columns, and the first has ${rows[0].length}.`;
    throw new MillraceError("INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH", message);
  }
  const output = rows[0].map((_, index) => {
    const cells = rows.map((row) => row[index]);
    const type = widerType(
      cells.map((cell) => cell.type),
      context.settings,
      widerTypeWithoutText,
    );
    if (type)
      return context.newAttribute(
        field(
          `col${index + 1}`,
          type,
          cells.some((cell) => cell.nullable),
        ),
      );
    const message = `Column ${index + 1} of VALUES has no common type. Add a cast.`;
    throw new MillraceError("INVALID_INLINE_TABLE.INCOMPATIBLE_TYPES_IN_INLINE_TABLE", message);
  });
  return {
    kind: "values",
    output,
    rows: rows.map((row) => row.map((cell, index) => context.build.cast(cell, output[index].type))),
  };
}

async function resolveCell(written: Expression, context: Context): Promise<Resolved> {
  const cell = await context.expression(written, NO_NAMES);
  if (contains(cell, "subquery"))
    throw unsupportedSubquery("SCALAR_SUBQUERY_IN_VALUES", "A subquery cannot stand in VALUES. Use SELECT.");
  if (isConstant(cell)) return cell;
  const message = `VALUES takes only constants, but \`${cell.label}\` is not one. Use SELECT.`;
  throw new MillraceError("INVALID_INLINE_TABLE.CANNOT_EVALUATE_EXPRESSION_IN_INLINE_TABLE", message);
}

export async function analyzeTable(
  { name, streaming = false, options }: RelationOf<"table">,
  context: Context,
): Promise<Scope> {
  const key = name.join(".").toLowerCase();
  const common = name.length === 1 ? findCommonTable(name[0], context) : undefined;
  if (common) return qualified(await common.use(), name);
  const pinned = streaming ? undefined : context.views.get(key);
  const viewPath = pinned ? context.viewPath : [...context.viewPath, key];
  if (!pinned && context.viewPath.includes(key)) {
    throw new MillraceError(
      "RECURSIVE_VIEW",
      `The view \`${key}\` is defined in terms of itself: ${viewPath.join(" -> ")}. Give one of them another name.`,
    );
  }
  const found = pinned ?? (await lookUpTable(name, streaming, context));
  const plan = options && found.kind === "read" ? withOptions(found, options) : found;
  // The session pins a saved table as its full name, which is then its qualifier too.
  const isSaved =
    pinned?.kind === "table" &&
    pinned.name.length > 1 &&
    pinned.name.at(-1)?.toLowerCase() === name.at(-1)?.toLowerCase();
  const commonTables = isSaved ? context.commonTables : undefined;
  const inside: Context = { ...context, views: new Map(), commonTables, outer: undefined, viewPath };
  return qualified(await inside.relation(plan), isSaved ? pinned.name : name);
}

/** A stream is known by its object of options, so a DataFrame that is used twice must get the same one twice. */
const mergedOptions = new WeakMap<RawOptions, RawOptions>();

function withOptions(read: RelationOf<"read">, given: RawOptions): Relation {
  const options = mergedOptions.get(given) ?? { ...read.options, ...given };
  mergedOptions.set(given, options);
  return { ...read, options };
}

/** The catalog does not know the query's common tables, of which one may be what the user meant. */
async function lookUpTable(name: readonly string[], streaming: boolean, context: Context): Promise<Relation> {
  try {
    return await context.environment.table(name, streaming);
  } catch (error) {
    if (!context.commonTables || !(error instanceof MillraceError) || error.code !== "TABLE_OR_VIEW_NOT_FOUND")
      throw error;
    const names: string[] = [];
    for (let table: CommonTables | undefined = context.commonTables; table; table = table.earlier)
      names.push(table.name);
    const cause = error.message.replace(`[${error.code}] `, "");
    throw new MillraceError(
      error.code,
      `${cause} The query also has common tables.${suggest(name[name.length - 1], names)}`,
    );
  }
}
