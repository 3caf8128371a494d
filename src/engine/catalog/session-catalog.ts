import { localPath } from "../../contracts/local-path.js";
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE } from "../../plan/command.js";
import { field } from "../../plan/data-type.js";
import { alias, column } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import { parseStatement } from "../../sql/parse.js";
import type { Configuration } from "../settings.js";
import type { DatabaseEntry, TableEntry, ViewEntry } from "./entries.js";
import { type TableName, Warehouse } from "./warehouse.js";

type Name = readonly string[];

/** Where a query's one-part names are looked up. */
interface Lookup {
  readonly database: string;
  /** The names that mean temporary views. Others mean tables, even if a view of that name is made later. */
  readonly views: { has(name: string): boolean };
}

export interface TemporaryView {
  readonly plan: Relation;
  /** Set if SQL defined the view. As in Spark, it then follows later changes to the views that it reads. */
  readonly lookup?: Lookup;
  readonly comment?: string;
  readonly columnComments?: readonly (string | undefined)[];
}

/** What a name stands for. */
export type Found =
  | { readonly kind: "temporary"; readonly view: TemporaryView }
  | { readonly kind: "view"; readonly name: TableName; readonly entry: ViewEntry }
  | { readonly kind: "table"; readonly name: TableName; readonly entry: TableEntry };

/** A session's temporary views and current database, in front of the warehouse. */
export class SessionCatalog {
  readonly #configuration: Configuration;
  readonly #views = new Map<string, TemporaryView>();
  readonly #globalViews = new Map<string, TemporaryView>();

  constructor(configuration: Configuration) {
    this.#configuration = configuration;
  }

  get currentDatabase(): string {
    return this.#configuration.currentDatabase;
  }

  get warehouse(): Warehouse {
    return new Warehouse(localPath(this.#configuration.snapshot().get("spark.sql.warehouse.dir")));
  }

  temporaryView(name: Name): TemporaryView | undefined {
    return this.#viewsFor(name)?.get(lastPart(name));
  }

  temporaryViewNames(global: boolean): string[] {
    return [...(global ? this.#globalViews : this.#views).keys()].sort();
  }

  addTemporaryView(name: Name, view: TemporaryView, replace: boolean): void {
    if (!replace && this.temporaryView(name)) {
      const message = `The temporary view ${shown(name)} exists already. Replace it, drop it, or choose another name.`;
      throw new MillraceError("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", message);
    }
    const views = this.#viewsFor(name);
    if (!views)
      throw new MillraceError(
        "INVALID_TEMP_OBJ_QUALIFIER",
        `A temporary view is in no database. Call it ${name.at(-1)}.`,
      );
    views.set(lastPart(name), view);
  }

  /** Whether there was one. */
  dropTemporaryView(name: Name): boolean {
    return this.#viewsFor(name)?.delete(lastPart(name)) ?? false;
  }

  #viewsFor(name: Name): Map<string, TemporaryView> | undefined {
    if (name.length === 1) return this.#views;
    return name.length === 2 && name[0].toLowerCase() === GLOBAL_TEMPORARY_DATABASE ? this.#globalViews : undefined;
  }

  /** How names are looked up at this moment, kept for a view that is defined now. */
  currentLookup(): Lookup {
    return { database: this.currentDatabase, views: new Set(this.#views.keys()) };
  }

  /** Fixes what each view and each one-part name in a parsed query means, so that later statements do not change a DataFrame. */
  bind(query: Relation, lookup: Lookup = { database: this.currentDatabase, views: this.#views }): Relation {
    return this.#bind(query, lookup, new Map());
  }

  #bind(query: Relation, lookup: Lookup, bound: Map<TemporaryView, Relation>): Relation {
    const views = new Map<string, Relation>();
    for (const { name } of tableReferences(query)) {
      const key = name.join(".").toLowerCase();
      const view = name.length > 1 || lookup.views.has(key) ? this.temporaryView(name) : undefined;
      if (view) views.set(key, this.#viewPlan(view, bound));
      else if (name.length === 1) views.set(key, { kind: "table", name: [CATALOG_NAME, lookup.database, key] });
    }
    return { kind: "withViews", input: query, views };
  }

  #viewPlan(view: TemporaryView, bound = new Map<TemporaryView, Relation>()): Relation {
    const plan = bound.get(view) ?? (view.lookup ? this.#bind(view.plan, view.lookup, bound) : view.plan);
    bound.set(view, plan);
    return plan;
  }

  /** The plan of `spark.table(name)`. */
  relation(name: Name): Relation {
    return this.bind({ kind: "table", name });
  }

  databaseName(name: Name): string {
    if (name.length > 2 || (name.length === 2 && name[0].toLowerCase() !== CATALOG_NAME)) {
      const message = `There is no database ${shown(name)}. The only catalog is ${CATALOG_NAME}, and databases do not nest.`;
      throw new MillraceError("SCHEMA_NOT_FOUND", message);
    }
    return lastPart(name);
  }

  tableName(name: Name, database = this.currentDatabase): TableName {
    return { database: name.length === 1 ? database : this.databaseName(name.slice(0, -1)), name: lastPart(name) };
  }

  async database(name: string): Promise<DatabaseEntry> {
    const entry = await this.warehouse.database(name);
    if (entry) return entry;
    const advice = suggest(name, await this.warehouse.databases());
    throw new MillraceError("SCHEMA_NOT_FOUND", `There is no database \`${name}\`.${advice}`);
  }

  async find(name: Name): Promise<Found | undefined> {
    const view = this.temporaryView(name);
    if (view) return { kind: "temporary", view };
    const table = this.tableName(name);
    const entry = await this.warehouse.entry(table);
    return (
      entry && (entry.kind === "view" ? { kind: "view", name: table, entry } : { kind: "table", name: table, entry })
    );
  }

  async get(name: Name): Promise<Found> {
    const found = await this.find(name);
    if (found) return found;
    const table = this.tableName(name);
    const global = table.database === GLOBAL_TEMPORARY_DATABASE;
    const advice = suggest(table.name, [
      ...this.temporaryViewNames(global),
      ...(await this.warehouse.tables(table.database)),
    ]);
    const message = `There is no table or view \`${table.name}\` in the database \`${table.database}\`.${advice}`;
    throw new MillraceError("TABLE_OR_VIEW_NOT_FOUND", message);
  }

  /** What the analyzer reads for a name. A two-part name that starts with one of the `formats` may be a file. */
  async planOf(name: Name, streaming: boolean, formats: readonly string[]): Promise<Relation> {
    const format = name[0].toLowerCase();
    if (name.length === 2 && formats.includes(format) && !(await this.find(name))) {
      return { kind: "read", format, paths: [name[1]], options: {}, streaming };
    }
    const found = await this.get(name);
    if (found.kind === "table") return this.#tablePlan(found.name, found.entry, streaming);
    if (found.kind === "temporary" && found.view.plan.kind === "read" && streaming)
      return { ...found.view.plan, streaming };
    if (streaming) {
      const alternative = "STREAM takes a table, or a temporary view of files. A view of a stream needs no STREAM.";
      throw unsupported(`reading the view ${shown(name)} as a stream`, alternative);
    }
    return found.kind === "view" ? this.#storedViewPlan(found.entry) : this.#viewPlan(found.view);
  }

  async #tablePlan(name: TableName, entry: TableEntry, streaming: boolean): Promise<Relation> {
    const { warehouse } = this;
    const folder = await warehouse.folder(name, entry);
    const schema = entry.columns.map((member) => field(member.name, member.type));
    if (!streaming && !(await warehouse.exists(folder))) return { kind: "local", schema, rows: [] };
    return { kind: "read", format: entry.format, paths: [folder], options: entry.readOptions, schema, streaming };
  }

  /** A view keeps the columns and types that it was made with, though the tables under it may change. */
  #storedViewPlan(entry: ViewEntry): Relation {
    const query = this.bind(storedQuery(entry), { database: entry.database, views: new Set() });
    const byName = new Set(entry.queryColumns.map((name) => name.toLowerCase())).size === entry.queryColumns.length;
    const names = byName ? entry.queryColumns : entry.columns.map(({ name }) => name);
    const columns = entry.columns.map(({ name, type }, index) =>
      alias({ kind: "cast", child: column(names[index]), type }, name),
    );
    return { kind: "project", input: byName ? query : { kind: "toDF", input: query, names }, columns };
  }
}

export function storedQuery({ text }: ViewEntry): Relation {
  const statement = parseStatement(text);
  if (statement.kind === "query") return statement.query;
  throw new MillraceError("CATALOG_ENTRY_DAMAGED", `A view's text must be a query, but is: ${text}. Drop the view.`);
}

function lastPart(name: Name): string {
  return name[name.length - 1].toLowerCase();
}

/** A name for a message. */
export function shown(name: Name | TableName): string {
  return ("database" in name ? [name.database, name.name] : name).map((part) => `\`${part}\``).join(".");
}
