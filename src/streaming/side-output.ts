import fs from "node:fs/promises";
import path from "node:path";
import { localPath } from "../contracts/local-path.js";
import type { Sink, SinkContext, SinkProvider, WrittenFiles } from "../contracts/sink.js";
import { internalError } from "../errors/millrace-error.js";

/** Writes some JSON lines to a new file. */
export type SideFile = (file: string) => Promise<unknown>;

/** What a commit holds: for each folder that got files, what its sink prepared. */
export type PreparedSides = Readonly<Record<string, unknown>>;

/** Folders of JSON lines beside a query's sink, such as its late rows. A batch's files appear with its commit, exactly once. */
export class SideOutputs {
  readonly #provider: () => Promise<SinkProvider>;
  readonly #context: SinkContext;
  readonly #sinks = new Map<string, Sink<unknown>>();

  /** `context` is that of the query's own sink. */
  constructor(provider: () => Promise<SinkProvider>, context: SinkContext) {
    this.#provider = provider;
    this.#context = context;
  }

  /** Publishes the last commit's files, and then tidies the folders that the query will use. */
  async recover(committed: PreparedSides, folders: readonly string[]): Promise<void> {
    for (const prepared of Object.values(committed)) await (await this.#provider()).finish?.(prepared);
    for (const folder of folders) await (await this.#sinkFor(localPath(folder))).discardUncommitted?.();
  }

  async prepare(id: number, files: readonly (readonly [folder: string, write: SideFile])[]): Promise<PreparedSides> {
    const prepared: Record<string, unknown> = {};
    for (const folder of new Set(files.map(([given]) => localPath(given)))) {
      const own = files.filter(([given]) => localPath(given) === folder);
      const writeFiles = async (target: string): Promise<WrittenFiles> => {
        await fs.mkdir(target);
        const names = own.map((_, index) => path.join(target, String(index)));
        for (const [index, [, write]] of own.entries()) await write(names[index]);
        const sizes = await Promise.all(names.map(async (name) => (await fs.stat(name)).size));
        const filled = names.filter((_, index) => sizes[index] > 0);
        return { rows: filled.length, files: filled };
      };
      const hold = (): never => {
        throw internalError("A side output has only files.");
      };
      prepared[folder] = await (await this.#sinkFor(folder)).write({ id, writeFiles, hold });
    }
    return prepared;
  }

  async publish(sides: PreparedSides): Promise<void> {
    for (const [folder, prepared] of Object.entries(sides)) await this.#sinks.get(folder)?.publish?.(prepared);
  }

  async #sinkFor(folder: string): Promise<Sink<unknown>> {
    const request = {
      ...this.#context.request,
      format: "json",
      options: { path: folder },
      outputMode: "append",
      partitionBy: [],
    } as const;
    const sink =
      this.#sinks.get(folder) ??
      (await (await this.#provider()).open({ ...this.#context, request, extension: ".json", sharesFolder: true }));
    this.#sinks.set(folder, sink);
    return sink;
  }
}
