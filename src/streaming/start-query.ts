import { randomUUID } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { type Checkpoint, jsonChange } from "../contracts/checkpoint.js";
import type { Source } from "../contracts/source.js";
import { Execution } from "../engine/duckdb/execution.js";
import { startProfiling } from "../engine/duckdb/profile.js";
import type { StreamHost } from "../engine/duckdb/stream-host.js";
import { sourceProviderOf } from "../engine/duckdb/stream-schema.js";
import type { RunningQuery } from "../engine/running-query.js";
import type { WriteStream } from "../plan/command.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { checkFoldersApart } from "./folders-apart.js";
import { readJournal, SIGNATURE_KEY, type Signature, sourceStore } from "./journal.js";
import { MicroBatches } from "./micro-batch.js";
import { checkpointLocationOf, chooseSink, createSinkView } from "./open-sink.js";
import { type Recovery, recover } from "./recovery.js";
import { StatePieces } from "./state/state-pieces.js";
import { Signals, StreamExecution } from "./stream-execution.js";
import { planStream, type StreamPlan } from "./stream-plan.js";
import { checkStreamable } from "./stream-rules.js";

/** What a query must let go of, last first. Every step is taken even if one fails. */
class Resources {
  readonly #steps: (() => unknown)[] = [];

  add(release: () => unknown): void {
    this.#steps.push(release);
  }

  async release(): Promise<void> {
    const errors: unknown[] = [];
    for (const step of this.#steps.splice(0).reverse())
      await (async () => step())().catch((error: unknown) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  }
}

/** Checks the query, recovers its checkpoint and starts its loop. Whatever can be known to be wrong is thrown here. */
export async function startQuery(
  request: WriteStream,
  query: ResolvedRelation,
  host: StreamHost,
): Promise<RunningQuery> {
  checkStreamable(query, request.outputMode);
  const resources = new Resources();
  try {
    return await assemble(request, query, host, resources);
  } catch (error) {
    await resources.release().catch(() => {});
    throw error;
  }
}

async function assemble(
  request: WriteStream,
  given: ResolvedRelation,
  host: StreamHost,
  resources: Resources,
): Promise<RunningQuery> {
  const { runtime, settings } = host;
  const { database, log } = runtime;
  const [connection, stateConnection] = [await database.connect(), await database.connect()];
  resources.add(() => [connection.close(), stateConnection.close()]);
  const execution = new Execution(runtime, connection, settings);
  const { provider, query, writer } = await chooseSink(request, given, execution);
  const schema = query.output;
  const plan = planStream(query, request.outputMode, execution);

  await checkFoldersApart(plan, request, checkpointLocationOf(request, settings));

  const heldName = database.newTableName("batch");
  const state = plan.aggregation?.state;
  const tables = [
    heldName,
    ...(state ? [state.name, state.changesName] : []),
    ...[...plan.statics.values()].map(({ name }) => name),
  ];
  resources.add(() => stateConnection.run(tables.map((name) => `DROP TABLE IF EXISTS ${name}`).join("; ")));
  resources.add(() => execution.cleanUp());
  for (const table of plan.statics.values()) await table.refresh();

  const checkpoint = await openCheckpoint(request, host, resources);
  const recovery = await recoverFrom(checkpoint, plan);
  const { commit } = recovery;
  const pieces = state && new StatePieces(state, commit?.state ?? [], checkpoint, database.scratch);
  await pieces?.restore(stateConnection);

  const sink = await provider.open({
    request,
    schema,
    queryId: checkpoint.id,
    nextBatchId: recovery.nextBatchId,
    extension: writer?.file.extension ?? "",
    log,
    collect: host.collect,
    createView: (name) => createSinkView(name, schema, host, execution),
  });
  resources.add(() => sink.close?.());
  const sinkFormat = writer ? "files" : request.format.toLowerCase();
  if (commit?.sink === sinkFormat) await sink.publish?.(commit.prepared);
  await sink.discardUncommitted?.();

  const signals = new Signals();
  const sources = await openSources(
    plan,
    checkpoint,
    request.trigger.kind !== "availableNow",
    signals,
    host,
    resources,
  );
  const profile = database.scratch.newPath(".json");
  if (sources.some(({ logsInput }) => !logsInput)) await startProfiling(connection, profile);
  resources.add(() => fs.rm(profile, { force: true }));
  const watch = await host.watcher.stream({ request, query: given, schema, execution, profile, collect: host.collect });
  resources.add(() => watch?.close());

  const parts = {
    plan,
    sources,
    execution,
    profile,
    schema,
    connection,
    heldName,
    writer,
    checkpoint,
    sink: watch?.tap(sink) ?? sink,
    sinkFormat,
    pieces,
    stateConnection,
  };
  const running = new StreamExecution({
    identity: {
      id: checkpoint.id,
      runId: randomUUID(),
      name: request.name ?? null,
      sources: sources.map(({ description }) => description),
      sink: sink.description,
    },
    trigger: request.trigger,
    batches: new MicroBatches(parts, recovery),
    sources,
    signals,
    log,
    clock: host.state.clock,
    progressKept: Number(settings.get("spark.sql.streaming.numRecentProgressUpdates")),
    close: () => resources.release(),
  });
  watch?.follow(running);
  return running;
}

async function openCheckpoint(
  request: WriteStream,
  { runtime, settings }: StreamHost,
  resources: Resources,
): Promise<Checkpoint> {
  const given = checkpointLocationOf(request, settings);
  const location = given ?? runtime.database.scratch.newPath();
  if (given === undefined) resources.add(() => fs.rm(location, { recursive: true, force: true }));
  const checkpoint = await runtime.connectors.openCheckpoint(location);
  resources.add(() => checkpoint.close());
  return checkpoint;
}

async function recoverFrom(checkpoint: Checkpoint, plan: StreamPlan): Promise<Recovery> {
  // A lone source may move. Several are told apart by the last part of their paths, so that they cannot swap unnoticed.
  const sources = plan.sources.map(([{ read }]) =>
    [
      read.format.toLowerCase(),
      ...(plan.sources.length > 1 ? read.paths.map((place) => path.basename(place)) : []),
    ].join(" "),
  );
  const signature: Signature = { sources, state: plan.aggregation?.description ?? [] };
  const recovery = recover(await readJournal(checkpoint), signature, checkpoint.location);
  await checkpoint.write([jsonChange(SIGNATURE_KEY, signature)]);
  return recovery;
}

async function openSources(
  plan: StreamPlan,
  checkpoint: Checkpoint,
  live: boolean,
  { wake, fail }: Signals,
  { runtime, state }: StreamHost,
  resources: Resources,
): Promise<Source<unknown>[]> {
  const sources: Source<unknown>[] = [];
  for (const [index, [{ read }]] of plan.sources.entries()) {
    const provider = await sourceProviderOf(read, runtime.connectors);
    const source = await provider.open({
      read,
      format: await runtime.connectors.formats[read.format.toLowerCase()]?.(),
      store: sourceStore(checkpoint, index),
      log: runtime.log,
      clock: state.clock,
      live,
      wake,
      fail,
    });
    resources.add(() => source.seal());
    sources.push(source);
  }
  return sources;
}
