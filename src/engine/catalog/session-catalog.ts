import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import { CATALOG_NAME, GLOBAL_TEMPORARY_DATABASE } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import type { Configuration } from "../settings.js";
import type { TableName } from "./warehouse.js";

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

/** A session's temporary views and current database, whichever engine keeps its saved tables. */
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

  /**
   * What a name that no query has pinned means, if it is a temporary view. As a stream, only a view of files can be read.
   */
  viewPlan(name: Name, streaming: boolean): Relation | undefined {
    const view = this.temporaryView(name);
    if (!view || !streaming) return view && this.#viewPlan(view);
    if (view.plan.kind === "read") return { ...view.plan, streaming };
    throw viewIsNoStream(name);
  }
}

export function viewIsNoStream(name: Name): MillraceError {
  const alternative = "STREAM takes a table, or a temporary view of files. A view of a stream needs no STREAM.";
  return unsupported(`reading the view ${shown(name)} as a stream`, alternative);
}

export function lastPart(name: Name): string {
  return name[name.length - 1].toLowerCase();
}

/** A name for a message. */
export function shown(name: Name | TableName): string {
  return ("database" in name ? [name.database, name.name] : name).map((part) => `\`${part}\``).join(".");
}
