import { MillraceError } from "../errors/millrace-error.js";
import { widerType } from "../functions/coercion/wider-type.js";
import { type Field, field, T } from "../plan/data-type.js";
import type { RelationOf } from "../plan/relation.js";
import type { Attribute } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { type Context, inTurn, NO_NAMES, plainScope, type Scope } from "./context.js";
import { qualified } from "./projection.js";

type Leaf = RelationOf<"read" | "local" | "held" | "values" | "range" | "oneRow">;

export async function analyzeLeaf(leaf: Leaf, context: Context): Promise<Scope> {
  return plainScope(await resolveLeaf(leaf, context));
}

async function resolveLeaf(leaf: Leaf, context: Context): Promise<ResolvedRelation> {
  const attributes = (schema: readonly Field[]): Attribute[] => schema.map((member) => context.newAttribute(member));
  switch (leaf.kind) {
    case "read": {
      const { format, paths, options, streaming } = leaf;
      const schema = await context.environment.schemaOf(leaf);
      const read = { format, paths, options, schema };
      const output = attributes(schema);
      return streaming ? { kind: "stream", read: { ...read, streaming }, output } : { kind: "files", read, output };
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
  const rows = await inTurn(values.rows, (row) => inTurn(row, (cell) => context.expression(cell, NO_NAMES)));
  const uneven = rows.findIndex((row) => row.length !== rows[0].length);
  if (uneven >= 0) {
    const message = `Row ${uneven + 1} of VALUES has ${rows[uneven].length} columns, and the first has ${rows[0].length}.`;
    throw new MillraceError("INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH", message);
  }
  const output = rows[0].map((_, index) => {
    const type = widerType(
      rows.map((row) => row[index].type),
      context.settings,
    );
    if (!type)
      throw new MillraceError(
        "INVALID_INLINE_TABLE.INCOMPATIBLE_TYPES_IN_INLINE_TABLE",
        `Column ${index + 1} of VALUES has no common type.`,
      );
    return context.newAttribute(
      field(
        `col${index + 1}`,
        type,
        rows.some((row) => row[index].nullable),
      ),
    );
  });
  return {
    kind: "values",
    output,
    rows: rows.map((row) => row.map((cell, index) => context.build.cast(cell, output[index].type))),
  };
}

export async function analyzeTable({ name, streaming = false }: RelationOf<"table">, context: Context): Promise<Scope> {
  const pinned = name.length === 1 && !streaming ? context.views.get(name[0].toLowerCase()) : undefined;
  const plan = pinned ?? (await context.environment.table(name, streaming));
  return qualified(await { ...context, views: new Map() }.relation(plan), name);
}
