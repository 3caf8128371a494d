import type { DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import type { Script } from "../../functions/definition.js";
import type { Settings } from "../../plan/settings.js";
import { Connection } from "./connection.js";
import { driver } from "./driver.js";
import { emptyEvictionQueues } from "./eviction-queues.js";
import { Scratch } from "./scratch.js";
import { scalarFunctionOf, scriptName } from "./scripts.js";

/** A session's DuckDB. It is in memory, and holds nothing that files or a checkpoint cannot rebuild. */
export class Database {
  readonly scratch: Scratch;
  readonly #instance: DuckDBInstance;
  /** Registering blocks the main thread, so it has a connection that no statement can be holding. */
  readonly #registrar: DuckDBConnection;
  readonly #registered = new Set<string>();
  readonly #memoryLimit: string;
  #nextName = 0;

  private constructor(instance: DuckDBInstance, registrar: DuckDBConnection, scratch: Scratch, memoryLimit: string) {
    this.#memoryLimit = memoryLimit;
    this.#instance = instance;
    this.#registrar = registrar;
    this.scratch = scratch;
  }

  static async open(settings: Settings): Promise<Database> {
    const scratch = new Scratch(settings.get("millrace.tempDirectory"));
    const memoryLimit = `${settings.get("millrace.memoryLimit")} bytes`;
    const instance = await driver().DuckDBInstance.create(":memory:", {
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
      enable_external_file_cache: "false",
      // A checkpoint drops deleted rows and so renumbers the others, while a batch holds their `rowid`s.
      checkpoint_threshold: "1000TB",
      // The compiler has a limit of its own, with an error that names it.
      max_expression_depth: "100000",
      threads: settings.get("millrace.threads"),
      memory_limit: memoryLimit,
      temp_directory: scratch.newPath(".spill"),
    });
    const registrar = await instance.connect();
    await registrar.run("SET GLOBAL TimeZone = 'UTC'");
    return new Database(instance, registrar, scratch, memoryLimit);
  }

  async connect(): Promise<Connection> {
    return new Connection(await this.#instance.connect(), this.scratch.folder);
  }

  async withConnection<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      return await work(connection);
    } finally {
      connection.close();
    }
  }

  /** Frees what many small statements leave behind. It takes a few milliseconds. */
  tidy(): Promise<void> {
    return this.withConnection((connection) => emptyEvictionQueues(connection, this.#memoryLimit));
  }

  /** A name that no other table in this database has. */
  newTableName(purpose: string): string {
    return `${purpose}_${this.#nextName++}`;
  }

  register(scripts: Iterable<Script>): void {
    for (const script of scripts) {
      const name = scriptName(script);
      if (!this.#registered.has(name)) this.#registrar.registerScalarFunction(scalarFunctionOf(script));
      this.#registered.add(name);
    }
  }

  close(): void {
    this.#registrar.closeSync();
    this.#instance.closeSync();
    this.scratch.close();
  }
}
