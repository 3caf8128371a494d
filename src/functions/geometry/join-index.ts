// The index of a range join lives in JavaScript, and the join's own SQL builds it and looks rows up in it.
import { literalSql } from "../../dialect/literal.js";
import { internalError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import type { StoredGeometry } from "../../plan/geometry/stored.js";
import type { Value } from "../../plan/value.js";
import type { Script, SqlContext } from "../definition.js";
import { SpatialIndex, type SpatialTest } from "./spatial-index.js";
import { geometryScript, isPointSql, xySql } from "./sql.js";

/** Scripts stay registered for good, so they hold the indexes weakly. An index goes when its query's compiler does. */
const living = new Map<number, WeakRef<JoinIndex>>();
const collected = new FinalizationRegistry((id: number) => living.delete(id));
let nextId = 0;

function joinIndex(id: number): JoinIndex {
  const found = living.get(id)?.deref();
  if (!found) throw internalError("The index of a range join was dropped while it was in use.");
  return found;
}

const SEVERAL = -1;

const IS_CURRENT = geometryScript(
  "range_index_is_current",
  [T.int, T.string],
  T.boolean,
  (id: number, version: string) => joinIndex(id).version === version,
);
const BUILD: Script = {
  key: "range_index_build",
  parameters: [T.int, T.string, T.array(T.geometry)],
  returns: T.int,
  run([id, version, geometries]) {
    joinIndex(id as number).update(version as string, (geometries ?? []) as readonly (StoredGeometry | null)[]);
    return id;
  },
};
/** A number crosses to DuckDB several times faster than a list, and most points have one match at most. */
const SOLE_MATCH = geometryScript(
  "range_index_find",
  [T.int, T.double, T.double],
  T.int,
  (id: number, x: number, y: number): Value => {
    const matches = joinIndex(id).built.matchesOfPoint(x, y);
    return matches.length > 1 ? SEVERAL : (matches[0] ?? null);
  },
);
const ALL_MATCHES = geometryScript(
  "range_index_search",
  [T.int, T.geometry],
  T.array(T.int),
  (id: number, geometry: StoredGeometry) => joinIndex(id).built.matchesOf(geometry),
);

/** The index of one join. It is built again only when the indexed geometries change, so a stream's batches share it. */
export class JoinIndex {
  readonly #id = nextId++;
  readonly #test: SpatialTest;
  version: string | undefined;
  built: SpatialIndex;

  constructor(test: SpatialTest) {
    this.#test = test;
    this.built = new SpatialIndex([], test);
    living.set(this.#id, new WeakRef(this));
    collected.register(this, this.#id);
  }

  update(version: string, geometries: readonly (StoredGeometry | null)[]): void {
    if (version === this.version) return;
    this.built = new SpatialIndex(geometries, this.#test);
    this.version = version;
  }

  /** The number by which the index knows a row's geometry. It does not depend on the order of the rows. */
  static entrySql(geometry: string): string {
    return `CAST(row_number() OVER (ORDER BY hash(${geometry})) - 1 AS INTEGER)`;
  }

  /** A query of one value, the handle of the index, which is then up to date with the rows of a table. */
  handleSql(table: string, entry: string, geometry: string, context: SqlContext): string {
    const id = literalSql(this.#id, T.int);
    const version = `(SELECT concat(count(*), ' ', sum(hash(${entry}, ${geometry}))) FROM ${table})`;
    const stale = `(SELECT NOT ${context.script(IS_CURRENT, id, version)})`;
    return `SELECT ${context.script(BUILD, id, version, `list(${geometry} ORDER BY ${entry})`)} FROM ${table} WHERE ${stale}`;
  }

  /** The quick answer for a row, which `matchesSql` completes. */
  static firstLookSql(handle: string, geometry: string, context: SqlContext): string {
    const find = context.script(SOLE_MATCH, handle, ...xySql(geometry));
    return `CASE WHEN ${isPointSql(geometry)} THEN ${find} WHEN ${geometry} IS NOT NULL THEN ${SEVERAL} END`;
  }

  /** The list of the entries that match a row. */
  static matchesSql(handle: string, geometry: string, firstLook: string, context: SqlContext): string {
    const all = context.script(ALL_MATCHES, handle, geometry);
    return `CASE WHEN ${firstLook} = ${SEVERAL} THEN ${all} WHEN ${firstLook} IS NOT NULL THEN [${firstLook}] END`;
  }
}
