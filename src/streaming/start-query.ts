import { randomUUID } from "node:crypto";
import fs from "node:fs/promises";
import { type Checkpoint, jsonChange } from "../contracts/checkpoint.js";
import { readOptions } from "../contracts/options.js";
import type { SinkContext } from "../contracts/sink.js";
import type { Source } from "../contracts/source.js";
import type { Connection } from "../engine/duckdb/connection.js";
import { Execution } from "../engine/duckdb/execution.js";
import { outputKey } from "../engine/duckdb/external/output-key.js";
import { startProfiling } from "../engine/duckdb/profile.js";
import type { StreamHost } from "../engine/duckdb/stream-host.js";
import { sourceProviderOf } from "../engine/duckdb/stream-schema.js";
import type { RunningQuery } from "../engine/running-query.js";
import type { WriteStream } from "../plan/command.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { drafterOf } from "./ahead/drafts.js";
import { ReadAhead } from "./ahead/read-ahead.js";
import { badRecordsFolder } from "./batch-input.js";
import { checkFoldersApart } from "./folders-apart.js";
import { readJournal, SIGNATURE_KEY, sourceStore } from "./journal.js";
import { Lanes } from "./lanes.js";
import { MicroBatches } from "./micro-batch.js";
import { checkpointLocationOf, chooseSink, createSinkView, lineWriter } from "./open-sink.js";
import { inNormalForm } from "./planning/normal-form.js";
import { planStream, type StreamPlan } from "./planning/stream-plan.js";
import { checkStreamable } from "./planning/stream-rules.js";
import { declaredState } from "./planning/transforms.js";
import { queryFailure } from "./query-failure.js";
import { checkEventTimeOptions, QUERY_OPTIONS } from "./query-options.js";
import { type Recovery, recover } from "./recovery.js";
import { SideOutputs } from "./side-output.js";
import { signatureOf } from "./signature.js";
import { StateStore } from "./state/state-store.js";
import { Signals, StreamExecution } from "./stream-execution.js";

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
  given: ResolvedRelation,
  host: StreamHost,
): Promise<RunningQuery> {
  const query = inNormalForm(given);
  checkStreamable(query, request.outputMode);
  const resources = new Resources();
  try {
    return await assemble(request, query, host, resources);
  } catch (error) {
    await resources.release().catch(() => {});
    throw queryFailure(error);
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
  const connection = await database.connect();
  resources.add(() => connection.close());
  const execution = new Execution(runtime, connection, settings);
  const { provider, query, writer } = await chooseSink(request, given, execution);
  const schema = given.output;
  const options = readOptions(QUERY_OPTIONS, request.options);
  const plan = planStream(
    query,
    request.outputMode,
    options.lateRowsPath !== undefined,
    await declaredState(query, settings),
    execution,
  );
  checkEventTimeOptions(options, plan.meters.length > 0);
  const sideFolders = [options.lateRowsPath, ...plan.sources.map(([{ read }]) => badRecordsFolder(read))].filter(
    (folder) => folder !== undefined,
  );
  await checkFoldersApart(plan, request, checkpointLocationOf(request, settings), sideFolders);

  const heldName = database.newTableName("batch");
  const tables = [heldName, ...plan.workingTables.keys(), ...[...plan.statics.values()].map(({ name }) => name)];
  resources.add(() =>
    database.withConnection((own) => own.run(tables.map((name) => `DROP TABLE IF EXISTS ${name}`).join("; "))),
  );
  // A failure may leave a transaction open, which must end before its tables are dropped.
  const connect = async (): Promise<Connection> => {
    const opened = await database.connect();
    resources.add(() => opened.close());
    return opened;
  };
  const states = plan.operators.flatMap(({ operator }) => operator.tables);
  const sideBySide = states.length > 1 && settings.get("millrace.threads") !== "1";
  const stateLanes = new Lanes([await connect(), ...(sideBySide ? [await connect()] : [])]);
  const spare = sideBySide ? [await connect()] : [];
  resources.add(() => execution.cleanUp());
  for (const table of plan.statics.values()) await table.refresh();

  const checkpoint = await openCheckpoint(request, host, resources);
  const recovery = await recoverFrom(checkpoint, plan);
  const { commit } = recovery;
  const state = new StateStore(states, commit?.tables ?? [], checkpoint, database.scratch, stateLanes);
  await state.restore();
  await state.discardUncommitted();

  const sinkFormat = writer ? "files" : request.format.toLowerCase();
  const { fileSink } = runtime.connectors;
  if (commit?.sink === "files" && sinkFormat !== "files") await (await fileSink()).finish?.(commit.prepared);
  const sinkContext: SinkContext = {
    request,
    schema,
    queryId: checkpoint.id,
    nextBatchId: recovery.nextBatchId,
    extension: writer?.file.extension ?? "",
    log,
    collect: host.collect,
    pages: host.pages,
    keyColumns: outputKey(given),
    createView: (name) => createSinkView(name, schema, host, execution),
  };
  const sink = await provider.open(sinkContext);
  resources.add(() => sink.close?.());
  if (commit?.sink === sinkFormat) await sink.publish?.(commit.prepared);
  await sink.discardUncommitted?.();
  const sides = new SideOutputs(fileSink, sinkContext);
  await sides.recover(commit?.sides ?? {}, sideFolders);

  const signals = new Signals();
  const sources = await openSources(
    plan,
    checkpoint,
    request.trigger.kind !== "availableNow",
    signals,
    host,
    resources,
  );
  const newProfile = (): string => {
    const file = database.scratch.newPath(".json");
    resources.add(() => fs.rm(file, { force: true }));
    return file;
  };
  const profile = newProfile();
  if (sources.some(({ logsInput }) => !logsInput)) await startProfiling(connection, profile);
  const watch = await host.watcher.stream({
    request,
    query: given,
    execution,
    spare: spare.map((other) => [other, newProfile()]),
    profile,
    tableOwners: plan.workingTables,
    collect: host.collect,
  });
  resources.add(() => watch?.close());
  const input = { plan, sources, execution, profile };
  const ahead = new ReadAhead(input, drafterOf(input, sink, writer), watch);
  resources.add(() => ahead.close());

  const parts = {
    ...input,
    schema,
    connection,
    lanes: new Lanes([connection, ...spare]),
    heldName,
    writer,
    checkpoint,
    sink: watch?.tap(sink) ?? sink,
    sinkFormat,
    sides,
    ahead,
    state,
    options,
    clock: host.state.clock,
    lineWriter: options.lateRowsPath === undefined ? undefined : await lineWriter(execution),
  };
  const batches = new MicroBatches(parts, recovery);
  await batches.settle();
  const running = new StreamExecution({
    identity: {
      id: checkpoint.id,
      runId: randomUUID(),
      name: request.name ?? null,
      sources: sources.map(({ description }) => description),
      sink: sink.description,
    },
    trigger: request.trigger,
    batches,
    states,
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
  const signature = signatureOf(plan);
  const journal = await readJournal(checkpoint);
  const recovery = recover(journal, signature, checkpoint.location);
  const stored = [...((recovery.commit && journal.signature?.tables) ?? [])];
  for (const { operator } of stored.length > 0 ? plan.operators : []) {
    const own = stored.splice(0, operator.tables.length);
    operator.checkStored?.(own, checkpoint.location);
  }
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
    resources.add(() => source.close?.());
    resources.add(() => source.seal());
    sources.push(source);
  }
  return sources;
}
