import { isVolatile } from "../../../functions/volatility.js";
import type { Computed, Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, mapExpressions, partsOf, replaceIn } from "../../../plan/traversal.js";
import { Hoisting } from "./hoisting.js";
import { keepingOrder } from "./row-order.js";
import { type Compiler, type Select, selecting, type Wanted, wantedFor } from "./select.js";
import { subquerySql } from "./subqueries.js";

/** Up to this many layers, each column is computed once. Past it, small ones are repeated to save layers. */
const MOST_PLAIN_LAYERS = 16;
const LARGEST_INLINED = 32;

/** Compiles a whole run of projections at once, so that a thousand `withColumn` calls are not a thousand subqueries. */
export function compileProject(plan: ResolvedRelationOf<"project">, wanted: Wanted, compiler: Compiler): Select {
  const needed = new Set(wanted);
  const used: Computed[] = [];
  let source: ResolvedRelation = plan;
  for (; source.kind === "project"; source = source.input) {
    for (const column of source.computed.toReversed()) {
      if (!needed.has(column.attribute.id)) continue;
      used.push(column);
      collectColumnIds(column.expression, needed);
    }
  }
  const hoisting = new Hoisting(compiler);
  const columns = hoisting.parts;
  for (const { attribute, expression } of used.reverse())
    columns.push({ attribute, expression: hoisting.hoistInside(expression) });
  const input = compiler.select(source, needed);
  const joins = columns.some(({ expression }) => expression.kind === "subquery");
  return keepingOrder(joins ? source : undefined, input, wanted, compiler, (rows, kept) =>
    extend(rows, columns, kept, compiler),
  );
}

/** Compiles an operator's input, with the parts hoisted out of the operator's expressions as more columns. */
export function withInput<P extends ResolvedRelation & { readonly input: ResolvedRelation }>(
  given: P,
  wanted: Iterable<number>,
  compiler: Compiler,
): { readonly plan: P; readonly input: Select } {
  const hoisting = new Hoisting(compiler);
  const plan = mapExpressions(given, (expression) => hoisting.hoist(expression)) as P;
  const input = compiler.select(given.input, wantedFor(expressionsOf(given), wanted));
  return { plan, input: extend(input, hoisting.parts, wantedFor(expressionsOf(plan), wanted), compiler) };
}

/** Adds columns, each of which may use those before it, in as few nested SELECTs as their uses allow. */
export function extend(input: Select, columns: readonly Computed[], wanted: Wanted, compiler: Compiler): Select {
  const plain = inLayers(columns, false);
  const layers = plain.length > MOST_PLAIN_LAYERS ? inLayers(columns, true) : plain;
  const lastUse = new Map([...wanted].map((id) => [id, layers.length]));
  const live = layers.map((): Computed[] => []);
  for (let level = layers.length - 1; level >= 0; level--) {
    live[level] = layers[level].filter(({ attribute }) => lastUse.has(attribute.id));
    for (const id of wantedFor(live[level].map(({ expression }) => expression)))
      if (!lastUse.has(id)) lastUse.set(id, level);
  }
  const sql = (expression: Resolved): string =>
    expression.kind === "subquery" ? subquerySql(expression, compiler) : compiler.expressions.sql(expression);
  return live.reduce((below, layer, level) => {
    const usedLater = { has: (id: number): boolean => (lastUse.get(id) ?? -1) > level };
    const made = layer.map(
      ({ attribute, expression }) =>
        [attribute.id, compiler.fences.around(sql(expression), attribute, expression)] as const,
    );
    return selecting(below.ids, usedLater, `(${below.sql})`, made);
  }, input);
}

interface Placed {
  readonly level: number;
  readonly expression: Resolved;
  readonly size: number;
}

function inLayers(columns: readonly Computed[], inlining: boolean): Computed[][] {
  const layers: Computed[][] = [];
  const placed = new Map<number, Placed>();
  for (const { attribute, expression } of columns) {
    const uses = [...wantedFor([expression])]
      .filter((id) => placed.has(id))
      .map((id) => [id, placed.get(id) as Placed] as const);
    const latest = uses.reduce((most, [, { level }]) => Math.max(most, level), -1);
    const beside = new Map(uses.filter(([, { level }]) => level === latest));
    const size = sizeOf(expression, beside);
    const entry =
      inlining && latest >= 0 && size <= LARGEST_INLINED
        ? {
            level: latest,
            size,
            expression: replaceIn(expression, (part) =>
              part.kind === "column" ? beside.get(part.id)?.expression : undefined,
            ),
          }
        : { level: latest + 1, size: sizeOf(expression, new Map()), expression };
    placed.set(attribute.id, entry);
    layers[entry.level] ??= [];
    layers[entry.level].push({ attribute, expression: entry.expression });
  }
  return layers;
}

/** How many parts an expression has once some columns are replaced. One that must not be repeated is infinite. */
function sizeOf(expression: Resolved, replaced: ReadonlyMap<number, Placed>): number {
  if (isVolatile(expression)) return Number.POSITIVE_INFINITY;
  const sizeOfPart = (part: Resolved): number => {
    if (part.kind === "column") return replaced.get(part.id)?.size ?? 1;
    return part.kind === "udf" || part.kind === "subquery" ? Number.POSITIVE_INFINITY : 1;
  };
  return partsOf(expression).reduce((size, part) => size + sizeOfPart(part), 0);
}
