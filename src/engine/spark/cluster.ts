import type { Connectors } from "../../contracts/connectors.js";
import { loadOptionalPeer } from "../../contracts/optional-peer.js";
import { explainOverflow } from "../../errors/depth.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type Field, field, T } from "../../plan/data-type.js";
import type { Relation, RelationOf } from "../../plan/relation.js";
import type { Result } from "../engine.js";
import type { SessionState } from "../session-state.js";
import { optionsForSpark } from "./formats.js";
import { Observations } from "./observations.js";
import { Translation } from "./plans/translation.js";
import { notOnCluster } from "./refusals.js";
import { ServerSettings } from "./server-settings.js";
import { ServerViews } from "./server-views.js";
import { quotedPath } from "./sql/literals.js";
import type { Address } from "./wire/address.js";
import { SparkClient } from "./wire/client.js";
import type { Answers, ExecuteResponse, Message } from "./wire/messages.js";
import { fieldsOf, schemaText } from "./wire/types.js";

const PACKAGES = ["@grpc/grpc-js", "protobufjs", "@uwdata/flechette"];
/** Inferring these formats' schemas takes a pass over the files. */
const INFERRED_ONCE = ["csv", "json"];

/** What lasts as long as a session's connection. */
export interface Connection {
  readonly client: SparkClient;
  readonly settings: ServerSettings;
  readonly views: ServerViews;
  readonly arrow: typeof import("./wire/arrow.js");
  readonly state: SessionState;
  readonly connectors: Connectors;
  /** A read infers its schema once, as on the embedded engine. */
  readonly schemas: WeakMap<Relation, readonly Field[]>;
  /** The tables that this session's streams fill, in lower case. Spark would go on reading the files that it first saw. */
  readonly growingTables: Set<string>;
}

/** Loads the libraries. Nothing is sent until the first request. */
export async function connect(address: Address, state: SessionState, connectors: Connectors): Promise<Connection> {
  const [{ Channel, encode }, arrow] = await loadOptionalPeer("Running on a Spark cluster", PACKAGES, () =>
    Promise.all([import("./wire/channel.js"), import("./wire/arrow.js")]),
  );
  const patienceMs = (): number => 1000 * Number(state.configuration.snapshot().get("millrace.reconnectSeconds"));
  const client = new SparkClient(new Channel(address), address, patienceMs);
  const views = new ServerViews(client, (relation) => encode("Relation", relation));
  const settings = new ServerSettings(client, state);
  return { client, settings, views, arrow, state, connectors, schemas: new WeakMap(), growingTables: new Set() };
}

/** The cluster as one piece of work sees it. The signal cancels all of that work's requests. */
export class Cluster {
  readonly connection: Connection;
  readonly observations = new Observations({
    schema: async (plan) => this.schemaOf(await this.translate(plan)),
    collect: async (plan) => this.collect(await this.translate(plan)),
  });
  readonly #signal: AbortSignal;

  constructor(connection: Connection, signal: AbortSignal) {
    this.connection = connection;
    this.#signal = signal;
  }

  translation(): Translation {
    const { state, views, growingTables } = this.connection;
    return new Translation({
      state,
      settings: state.configuration.snapshot(),
      schemaOf: (relation) => this.schemaOf(relation),
      observe: (step) => this.observations.add(step),
      read: (plan) => this.#read(plan),
      local: (plan) => this.#local(plan),
      fileNamed: (name, streaming) => this.#fileNamed(name, streaming),
      willRead: async (name) => {
        if (growingTables.has(quotedPath(name).toLowerCase())) await this.catalog("refreshTable", quotedPath(name));
      },
      view: (relation, changes) => views.nameOf(relation, changes, this.#signal),
    });
  }

  translate(plan: Relation): Promise<Message> {
    return this.translation()
      .relation(plan)
      .catch((error: unknown) => Promise.reject(explainOverflow(error)));
  }

  analyze(request: Message): Promise<Answers["AnalyzePlan"]> {
    return this.connection.client.call("AnalyzePlan", request, this.#signal);
  }

  /** Gives all that the server said about the command. */
  async command(command: Message): Promise<Partial<ExecuteResponse>> {
    const answer = {};
    for await (const response of this.#execute({ command })) Object.assign(answer, response);
    return answer;
  }

  /** For work that an interrupt must not cancel. */
  lasting(): Cluster {
    return new Cluster(this.connection, new AbortController().signal);
  }

  async schemaOf(root: Message): Promise<readonly Field[]> {
    return fieldsOf((await this.analyze({ schema: { plan: { root } } })).schema?.type);
  }

  /** The first page is empty, and gives the schema. */
  async *pages(root: Message): AsyncGenerator<Result> {
    const { arrow } = this.connection;
    let schema: readonly Field[] | undefined;
    for await (const response of this.#execute({ root })) {
      if (!schema && response.schema) {
        schema = fieldsOf(response.schema);
        yield { schema, rows: [] };
      }
      const { data, rowCount = 0 } = response.batch ?? {};
      if (schema && data && rowCount > 0) yield { schema, rows: arrow.decodeRows(data, schema, rowCount) };
    }
  }

  async collect(root: Message): Promise<Result> {
    const pages: Result[] = [];
    for await (const page of this.pages(root)) pages.push(page);
    return { schema: pages[0]?.schema ?? [], rows: pages.flatMap(({ rows }) => rows) };
  }

  /** Calls a method of Spark's catalog, and gives its rows. */
  async catalog(method: string, name: string): Promise<Result["rows"]> {
    return (await this.collect({ catalog: { [method]: { name } } })).rows;
  }

  async holds(question: "tableExists" | "databaseExists" | "isCached", name: string): Promise<boolean> {
    return (await this.catalog(question, name))[0][0] === true;
  }

  async *#execute(plan: Message): AsyncGenerator<ExecuteResponse> {
    const { client, state } = this.connection;
    try {
      for await (const response of client.execute(plan, this.#signal)) {
        for (const { name, values } of response.observed)
          if (values[0]?.string) await this.observations.take(name, values[0].string, state.configuration.snapshot());
        yield response;
      }
    } catch (error) {
      this.observations.fail(error);
      throw error;
    }
  }

  async #read(plan: RelationOf<"read">): Promise<Message> {
    const { connectors, schemas } = this.connection;
    const { format, paths, streaming } = plan;
    if (plan.feed)
      throw notOnCluster(
        "A stream from readStream.from()",
        "Send the input through Kafka, or as files that the cluster reads.",
      );
    const options = await optionsForSpark(connectors, format, streaming ? "readStream" : "read", plan.options);
    const read = (schema: readonly Field[] | undefined): Message => ({
      read: { dataSource: { format, paths, options, schema: schema && schemaText(schema) }, isStreaming: streaming },
    });
    if (!plan.schema && !schemas.has(plan) && INFERRED_ONCE.includes(format.toLowerCase()))
      schemas.set(plan, await this.schemaOf(read(undefined)));
    return read(plan.schema ?? schemas.get(plan));
  }

  #local({ schema, rows }: RelationOf<"local">): Message {
    if (schema.length === 0) {
      // Arrow counts rows by its columns.
      const input = this.#local({ kind: "local", schema: [field("none", T.boolean)], rows: rows.map(() => [null]) });
      return { project: { input, expressions: [] } };
    }
    const data = rows.length > 0 ? this.connection.arrow.encodeRows(schema, rows) : undefined;
    return { localRelation: { schema: schemaText(schema), data } };
  }

  async #fileNamed(name: readonly string[], streaming: boolean): Promise<Relation | undefined> {
    const format = name[0].toLowerCase();
    if (name.length !== 2 || !Object.hasOwn(this.connection.connectors.formats, format)) return undefined;
    if (/^\w+$/.test(name[1]) && (await this.holds("tableExists", quotedPath(name)))) return undefined;
    return { kind: "read", format, paths: [name[1]], options: {}, streaming };
  }
}

export function cancellation(): MillraceError {
  return new MillraceError("OPERATION_CANCELED", "The query was cancelled.");
}
