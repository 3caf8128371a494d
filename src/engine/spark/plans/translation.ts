import { locating, MillraceError } from "../../../errors/millrace-error.js";
import { CATALOG_NAME } from "../../../plan/command.js";
import type { Field } from "../../../plan/data-type.js";
import { column, type Expression } from "../../../plan/expression.js";
import type { HeldTable, Relation, RelationOf, TemporaryViews } from "../../../plan/relation.js";
import type { Settings } from "../../../plan/settings.js";
import { tableReferences } from "../../../plan/table-references.js";
import { quoted } from "../../../sql/print.js";
import type { SessionState } from "../../session-state.js";
import { refuseOwnOptions } from "../formats.js";
import { packedMetrics } from "../observations.js";
import { notOnCluster } from "../refusals.js";
import { quotedPath } from "../sql/literals.js";
import { QueryPrinter, type Source } from "../sql/queries.js";
import type { Message } from "../wire/messages.js";
import { ExpressionTranslator } from "./expressions.js";
import { operatorMessage } from "./operators.js";
import { prettyText } from "./pretty-text.js";

type Name = readonly string[];

/** What a translation asks of the session and its server. */
export interface TranslationHost {
  readonly state: SessionState;
  readonly settings: Settings;
  schemaOf(relation: Message): Promise<readonly Field[]>;
  observe(step: RelationOf<"observe">): void;
  read(plan: RelationOf<"read">): Promise<Message>;
  local(plan: RelationOf<"local">): Message;
  /** The read that a name such as ``csv.`path` `` stands for, or nothing if it is a table's. */
  fileNamed(name: Name, streaming: boolean): Promise<Relation | undefined>;
  /** Called for each saved table that a plan reads. */
  willRead(name: Name): Promise<void>;
  /** Makes a view on the server, and gives its name. One that `changes` is analyzed afresh for each query. */
  view(relation: Message, changes: boolean): Promise<string>;
}

/** Rows that the server holds. */
export class RemoteRows implements HeldTable {
  readonly relation: Message;

  constructor(relation: Message) {
    this.relation = relation;
  }

  name(): string {
    return JSON.stringify(this.relation);
  }
}

/** A plan keeps its number for good, since a view on the server outlasts the translation that made it. */
const planIds = new WeakMap<Relation, number>();
let lastPlanId = 0;

/** One plan on its way to Spark. Temporary views are the client's, so each is replaced by what it stands for. */
export class Translation {
  readonly #host: TranslationHost;
  readonly #messages = new Map<Relation, Message>();
  readonly #numbered = new Set<Relation>();
  readonly #views: Map<Relation, { readonly name: string; readonly changes: boolean }>;
  /** The late-bound views that are being translated, to stop one that reads itself. */
  readonly #entered: Set<string>;
  /** Whether the plan reads files or tables, which may be different next time. */
  #changes = false;

  constructor(host: TranslationHost, outer?: Translation) {
    this.#host = host;
    this.#views = outer ? outer.#views : new Map();
    this.#entered = outer ? outer.#entered : new Set();
  }

  async relation(plan: Relation): Promise<Message> {
    // Starting each level from a fresh stack lets a deep plan reach the limit that has a message.
    await Promise.resolve();
    const message = this.#messages.get(plan) ?? (await locating(plan.origin, () => this.#translate(plan)));
    this.#messages.set(plan, message);
    if (this.#numbered.has(plan)) this.#idOf(plan);
    return message;
  }

  /**
   * SQL that holds a parsed query, which `print` writes. It runs twice: first to learn what the query reads, and again
   * once all of that is on the server.
   */
  async sql(
    query: Relation,
    views: TemporaryViews,
    print = (printer: QueryPrinter): string => printer.query(query),
  ): Promise<string> {
    const named: ReadonlySet<Relation> = new Set(tableReferences(query));
    const sources = new Map<Relation, Source>();
    const printer = new QueryPrinter({
      isUserFunction: (name) => this.#host.state.functions.has(name),
      source: (plan) => {
        if (plan.kind === "table" && plan.origin?.kind === "sql" && !named.has(plan))
          return { text: quotedPath(plan.name) };
        if (!sources.has(plan)) sources.set(plan, { text: "" });
        return sources.get(plan) as Source;
      },
    });
    const draft = print(printer);
    for (const plan of sources.keys()) sources.set(plan, await locating(plan.origin, () => this.#source(plan, views)));
    return sources.size === 0 ? draft : print(printer);
  }

  async #translate(plan: Relation): Promise<Message> {
    switch (plan.kind) {
      case "read":
        this.#changes = true;
        return this.#host.read(plan);
      case "local":
        return this.#host.local(plan);
      case "held":
        if (!(plan.table instanceof RemoteRows))
          throw notOnCluster("A DataFrame whose rows are in this process", "Pass its rows to createDataFrame().");
        this.#changes = true;
        return { ...plan.table.relation };
      case "range": {
        const [start, end, step] = [plan.start, plan.end, plan.step].map(String);
        return { range: { start, end, step, numPartitions: plan.partitions } };
      }
      case "table":
        return this.#table(plan, new Map());
      case "withViews":
        if (plan.input.kind === "table") return this.#table(plan.input, plan.views);
        if (plan.input.kind === "read") return { ...(await this.relation(plan.input)) };
        return { sql: { query: await this.sql(plan.input, plan.views) } };
      case "deferred":
        return { ...(await this.relation(await plan.load())) };
      case "bySchema": {
        const built = plan.build(await this.#host.schemaOf(await this.relation(plan.input)), this.#host.settings);
        // Each of the two needs a message of its own, to carry its own number.
        return this.relation(
          built === plan.input ? { kind: "project", input: built, columns: [{ kind: "star" }] } : built,
        );
      }
      case "observe":
        this.#host.observe(plan);
        // Spark tells observations apart by their plans' numbers.
        this.#idOf(plan);
        return this.#operator({ ...plan, metrics: [packedMetrics(plan)] });
      case "transformWithState":
        throw notOnCluster(
          "transformWithState() with a JavaScript processor",
          "Use an aggregation, a session window or dropDuplicates().",
        );
      case "project":
        return this.#operator(await this.#withPrettyText(plan));
      default:
        return this.#operator(plan);
    }
  }

  async #operator(plan: Relation): Promise<Message> {
    const references = new Set<Message>();
    const expressions = new ExpressionTranslator({
      idOf: (of) => this.#idOf(of),
      subquery: async (query) => {
        references.add(await this.relation(query));
        return this.#idOf(query);
      },
      text: (expression) =>
        this.sql({ kind: "project", input: { kind: "oneRow" }, columns: [expression] }, new Map(), (printer) =>
          printer.expressions.print(expression),
        ),
      isUserFunction: (name) => this.#host.state.functions.has(name),
    });
    const root = await operatorMessage(plan, { expressions, relation: (input) => this.relation(input) });
    return references.size === 0 ? root : { withRelations: { root, references: [...references] } };
  }

  /** Only the plans that something refers to carry a number, so that equal plans are equal messages. */
  #idOf(plan: Relation): number {
    const planId = planIds.get(plan) ?? ++lastPlanId;
    planIds.set(plan, planId);
    this.#numbered.add(plan);
    const message = this.#messages.get(plan);
    if (message) message.common = { planId };
    return planId;
  }

  /** The cells of `show()` are written by their types, for which the server is asked. */
  async #withPrettyText(plan: RelationOf<"project">): Promise<Relation> {
    const isCell = (expression: Expression): boolean =>
      expression.kind === "call" && expression.name === "to_pretty_string";
    if (plan.columns.length === 0 || !plan.columns.every(isCell)) return plan;
    const schema = await this.#host.schemaOf(await this.relation(plan.input));
    return { ...plan, columns: schema.map(({ name, type }) => prettyText(column(name), type)) };
  }

  #table(table: RelationOf<"table">, views: TemporaryViews): Promise<Message> {
    const { options = {} } = table;
    refuseOwnOptions(options);
    return this.#lookUp<Message>(table, views, {
      saved: async (name) => ({
        read: { namedTable: { unparsedIdentifier: quotedPath(name), options }, isStreaming: table.streaming },
      }),
      view: async (plan) => ({
        subqueryAlias: {
          input: await this.relation(
            plan.kind === "read" && table.options ? { ...plan, options: { ...plan.options, ...options } } : plan,
          ),
          alias: table.name.at(-1),
        },
      }),
    });
  }

  async #source(plan: Relation, views: TemporaryViews): Promise<Source> {
    if (plan.kind !== "table") return { text: await this.#view(plan) };
    const view = async (meant: Relation): Promise<Source> => ({
      text: await this.#view(meant),
      alias: plan.name.at(-1),
    });
    return this.#lookUp(plan, views, {
      saved: async (name) => (plan.streaming ? view({ ...plan, name }) : { text: quotedPath(name) }),
      view,
    });
  }

  async #lookUp<R>(
    { name, streaming = false }: RelationOf<"table">,
    views: TemporaryViews,
    found: { saved(name: Name): Promise<R>; view(plan: Relation): Promise<R> },
  ): Promise<R> {
    const { catalog } = this.#host.state;
    const key = name.join(".").toLowerCase();
    const pinned = views.get(key);
    const savedName = pinned?.kind === "table" ? pinned.name : undefined;
    if (pinned && !savedName && !streaming) return found.view(pinned);
    const plan = savedName
      ? undefined
      : (catalog.viewPlan(name, streaming) ?? (await this.#host.fileNamed(name, streaming)));
    if (!plan) {
      const full = savedName ?? (name.length === 1 ? [CATALOG_NAME, catalog.currentDatabase, ...name] : name);
      this.#changes = true;
      await this.#host.willRead(full);
      return found.saved(full);
    }
    if (this.#entered.has(key))
      throw new MillraceError(
        "RECURSIVE_VIEW",
        `The view \`${key}\` is defined in terms of itself. Give one of them another name.`,
      );
    this.#entered.add(key);
    return found.view(plan).finally(() => this.#entered.delete(key));
  }

  async #view(plan: Relation): Promise<string> {
    let view = this.#views.get(plan);
    if (!view) {
      const inner = new Translation(this.#host, this);
      const relation = await inner.relation(plan);
      view = { name: await this.#host.view(relation, inner.#changes), changes: inner.#changes };
      this.#views.set(plan, view);
    }
    this.#changes ||= view.changes;
    return quoted(view.name);
  }
}
