import { isDeepStrictEqual } from "node:util";
import { type Json, jsonChange, readJson } from "../../contracts/checkpoint.js";
import { checkOptions } from "../../contracts/options.js";
import type { Slice, Source, SourceContext, SourceProvider } from "../../contracts/source.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { Field } from "../../plan/data-type.js";
import type { RawOptions, ReadRequest, RelationOf } from "../../plan/relation.js";
import type { Settings } from "../../plan/settings.js";
import { shown } from "../arguments.js";
import { localData } from "../local-data.js";
import { toFields } from "../schema.js";
import type { SessionHandle } from "../session-handle.js";
import { publicSchema, type StructType } from "../types.js";
import type { DataSource, DataSourceStreamReader, StreamReaderContext } from "./data-source.js";
import { asStored, calling, dataSourceError, declarationsOf, optionsOf, requireMethods } from "./user-calls.js";

const POSITION_KEY = "position";
const POLL_INTERVAL_MS = 100;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface OffsetRange {
  readonly start: Json;
  readonly end: Json;
}

/** A user's reader as a source: this keeps its position, polls it, and calls one of its methods at a time. */
class UserSource implements Source<OffsetRange> {
  readonly description: string;
  readonly logsInput = false;
  readonly #dataSource: DataSource;
  readonly #context: SourceContext;
  readonly #schema: StructType;
  readonly #settings: Settings;
  #reader!: DataSourceStreamReader;
  #position: Json = null;
  #latest: Json = null;
  #lastCall: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #sealed = false;
  #lookIsQueued = false;

  constructor(dataSource: DataSource, context: SourceContext, fields: readonly Field[], settings: Settings) {
    this.description = dataSource.name;
    this.#dataSource = dataSource;
    this.#context = context;
    this.#schema = publicSchema(fields);
    this.#settings = settings;
  }

  async open(): Promise<void> {
    const { read, store, fail } = this.#context;
    const context: StreamReaderContext = {
      options: optionsOf(this.#dataSource, readOptionsOf(read)),
      schema: this.#schema,
      wake: () => this.#look(),
      fail: (error) => fail(dataSourceError(this.#dataSource, "streamReader", error)),
    };
    // Until the position is known, there is nothing to wake.
    this.#lookIsQueued = true;
    const interval = await this.#call("streamReader", async () => {
      this.#reader = (await this.#dataSource.streamReader?.(context)) as DataSourceStreamReader;
      requireMethods(this.#reader, ["initialOffset", "latestOffset", "read"]);
      const { pollInterval = POLL_INTERVAL_MS } = this.#reader;
      if (!(pollInterval > 0)) throw new RangeError(`pollInterval must be above 0, but is ${shown(pollInterval)}.`);
      return pollInterval;
    });
    const stored = await readJson<{ offset: Json }>(store, POSITION_KEY);
    if (stored) {
      this.#position = stored.offset;
      await this.#call("commit", () => this.#reader.commit?.(stored.offset));
    } else {
      this.#position = await this.#call("initialOffset", async () => asStored(await this.#reader.initialOffset()));
      await store.write([jsonChange(POSITION_KEY, { offset: this.#position })]);
    }
    this.#lookIsQueued = false;
    await this.catchUp();
    // The timer also keeps the process alive, as an open socket would.
    if (this.#context.live) this.#timer = setInterval(() => this.#look(), Math.min(interval, LONGEST_TIMER_MS));
  }

  hasPending(): boolean {
    return !isDeepStrictEqual(this.#position, this.#latest);
  }

  async plan(): Promise<OffsetRange | undefined> {
    await this.#refresh();
    if (!this.hasPending()) return undefined;
    const [start, latest] = [this.#position, this.#latest];
    return this.#call("batchEnd", async () => {
      const end = this.#reader.batchEnd ? asStored(await this.#reader.batchEnd(start, latest)) : latest;
      if (isDeepStrictEqual(start, end)) throw new RangeError(`It must give an offset after ${shown(start)}.`);
      return { start, end };
    });
  }

  async read({ start, end }: OffsetRange): Promise<Slice> {
    const { rows } = await this.#call("read", async () => {
      const items: unknown[] = [];
      const given = await this.#reader.read(start, end);
      if (Symbol.iterator in Object(given)) for (const item of given as Iterable<unknown>) items.push(item);
      else if (Symbol.asyncIterator in Object(given)) for await (const item of given) items.push(item);
      else throw new TypeError(`It must return rows, as an iterable or an async one, but gave ${shown(given)}.`);
      return localData(items, this.#schema, this.#settings) as RelationOf<"local">;
    });
    return {
      data: { kind: "rows", rows },
      lost: [],
      malformedRows: 0,
      endOffset: end,
      progress: [jsonChange(POSITION_KEY, { offset: end })],
      unchanged: async () => true,
      committed: () => {
        this.#position = end;
        this.#call("commit", () => this.#reader.commit?.(end)).catch(this.#context.fail);
      },
    };
  }

  async catchUp(): Promise<void> {
    await this.#refresh();
    if (this.hasPending()) this.#context.wake();
  }

  async seal(): Promise<void> {
    this.#sealed = true;
    clearInterval(this.#timer);
  }

  async close(): Promise<void> {
    await this.seal();
    await this.#call("stop", () => this.#reader?.stop?.());
  }

  #refresh(): Promise<void> {
    return this.#call("latestOffset", async () => {
      this.#lookIsQueued = false;
      if (!this.#sealed) this.#latest = asStored(await this.#reader.latestOffset());
    });
  }

  #look(): void {
    if (this.#lookIsQueued) return;
    this.#lookIsQueued = true;
    this.catchUp().catch(this.#context.fail);
  }

  #call<R>(method: string, work: () => R): Promise<Awaited<R>> {
    const result = this.#lastCall.then(() => calling(this.#dataSource, method, work));
    this.#lastCall = result.catch(() => {});
    return result as Promise<Awaited<R>>;
  }
}

export function userSource(dataSource: DataSource, { state }: SessionHandle): SourceProvider {
  const { name, schema } = dataSource;
  async function columnsOf(read: ReadRequest): Promise<readonly Field[]> {
    if (read.schema) return read.schema;
    if (schema === undefined) {
      const message = `The ${name} source needs a schema. Give one, as in schema("name string, age int").`;
      throw new MillraceError("STREAMING_SCHEMA_REQUIRED", message);
    }
    const options = optionsOf(dataSource, readOptionsOf(read));
    return calling(dataSource, "schema", async () =>
      toFields(typeof schema === "function" ? await schema(options) : schema),
    );
  }
  return {
    options: declarationsOf(dataSource),
    async schema(read) {
      checkOptions(`The ${name} source`, readOptionsOf(read), declarationsOf(dataSource));
      return columnsOf(read);
    },
    async open(context) {
      const source = new UserSource(dataSource, context, await columnsOf(context.read), state.configuration.snapshot());
      try {
        await source.open();
      } catch (error) {
        await source.close().catch(() => {});
        throw error;
      }
      return source;
    },
  };
}

function readOptionsOf({ options, paths }: ReadRequest): RawOptions {
  return paths.length > 0 ? { ...options, path: paths[0] } : options;
}
