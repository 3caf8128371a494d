import { columnSql, fieldSql, structSql } from "../../../dialect/storage.js";
import { isVolatile } from "../../../functions/volatility.js";
import type { Computed, Resolved } from "../../../plan/resolved-expression.js";
import { partsOf, replaceIn } from "../../../plan/traversal.js";
import { type Compiler, type Select, selecting, type Wanted, wantedFor } from "./select.js";
import { subquerySql } from "./subqueries.js";

/** Up to this many layers, each column is computed once. Past it, small ones are repeated to save layers. */
const MOST_PLAIN_LAYERS = 16;
const LARGEST_INLINED = 24;
/** DuckDB's time to plan grows with layers times columns, so finished columns pass many layers in structs this large. */
const PARCEL_SIZE = 32;

/** Adds columns, each of which may use those before it, in as few nested SELECTs as their uses allow. */
export function extend(input: Select, columns: readonly Computed[], wanted: Wanted, compiler: Compiler): Select {
  const plain = inLayers(columns, false);
  const isLong = plain.length > MOST_PLAIN_LAYERS;
  const layers = isLong ? inLayers(columns, true) : plain;
  const lastUse = new Map<number, number>();
  for (let level = layers.length - 1; level >= 0; level--) {
    layers[level] = layers[level].filter(({ attribute: { id } }) => wanted.has(id) || lastUse.has(id));
    for (const id of wantedFor(layers[level].map(({ expression }) => expression)))
      if (!lastUse.has(id)) lastUse.set(id, level);
  }
  const sql = (expression: Resolved): string =>
    expression.kind === "subquery" ? subquerySql(expression, compiler) : compiler.expressions.sql(expression);
  const parcels = new Map<number, readonly number[]>();
  const top = layers.reduce((below, layer, level) => {
    const made = layer.map(
      ({ attribute, expression }) =>
        [attribute.id, compiler.fences.around(sql(expression), attribute, expression)] as const,
    );
    const isUsedLater = (id: number): boolean => (lastUse.get(id) ?? -1) > level;
    const finished = below.ids.filter((id) => wanted.has(id) && !isUsedLater(id));
    const packs = isLong && finished.length >= PARCEL_SIZE;
    if (packs) {
      const id = compiler.newId();
      parcels.set(id, finished);
      made.push([id, structSql(finished.map((member) => columnSql({ id: member })))]);
    }
    const passes = (id: number): boolean => isUsedLater(id) || parcels.has(id) || (!packs && wanted.has(id));
    return selecting(below.ids, { has: passes }, below.from ?? `(${below.sql})`, made);
  }, input);
  return parcels.size > 0 ? unpack(top, parcels, wanted) : top;
}

function unpack(packed: Select, parcels: ReadonlyMap<number, readonly number[]>, wanted: Wanted): Select {
  // Passing through a list keeps DuckDB from tracing each field down through every layer.
  const opaque = selecting(
    packed.ids,
    wanted,
    `(${packed.sql})`,
    [...parcels.keys()].map((id) => [id, `[${columnSql({ id })}][1]`]),
  );
  const members = [...parcels].flatMap(([id, ids]) =>
    ids.map((member, index) => [member, fieldSql(columnSql({ id }), index)] as const),
  );
  return selecting(opaque.ids, wanted, `(${opaque.sql})`, members);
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
