import type { Connectors } from "../../../contracts/connectors.js";
import { internalError } from "../../../errors/millrace-error.js";
import type { WriteStream } from "../../../plan/command.js";
import type { RawOptions } from "../../../plan/relation.js";
import { quoted } from "../../../sql/print.js";
import type { RunningQuery } from "../../running-query.js";
import type { Cluster } from "../cluster.js";
import { optionsForSpark } from "../formats.js";
import { RemoteRows } from "../plans/translation.js";
import { notOnCluster } from "../refusals.js";
import { consoleOutput } from "./console.js";
import { RemoteQuery } from "./remote-query.js";

/** Refuses a sink that needs this process, before the server is asked for anything. */
export async function streamOptions(connectors: Connectors, request: WriteStream): Promise<RawOptions> {
  const format = request.format.toLowerCase();
  if (request.foreachBatch && format.startsWith("foreach"))
    throw notOnCluster(
      "A JavaScript sink (foreachBatch, foreach or toObservable)",
      "Write to files, a table or Kafka, and read from there.",
    );
  if (format === "memory") (await connectors.sinks.memory()).check?.(request, false);
  return optionsForSpark(connectors, format, "writeStream", request.options);
}

export async function startQuery(request: WriteStream, interruptible: Cluster): Promise<RunningQuery> {
  const { query, trigger, name, outputMode, partitionBy, options } = request;
  const { connection } = interruptible;
  const format = request.format.toLowerCase();
  // An interrupt is for batch queries, and one that cut the start short would leave a query running that nobody holds.
  const cluster = interruptible.lasting();
  const relation = await cluster.translate(query);
  const schema = await cluster.schemaOf(relation);
  const printer = format === "console" ? consoleOutput(query, schema, options) : undefined;
  const startStream = {
    input: printer ? await cluster.translate(printer.plan) : relation,
    format: printer ? "noop" : format,
    options,
    partitionBy,
    outputMode,
    name,
    processingTime: trigger.kind === "processingTime" ? `${trigger.milliseconds} milliseconds` : undefined,
    availableNow: trigger.kind === "availableNow" || undefined,
  };
  const { started } = await cluster.command({ startStream });
  if (!started) throw internalError("Spark started no query.");
  if (format === "memory" && name !== undefined) {
    const table = new RemoteRows({ read: { namedTable: { unparsedIdentifier: quoted(name) } } });
    connection.state.catalog.addTemporaryView([name], { plan: { kind: "held", schema, table } }, true);
  }
  const settings = connection.state.configuration.snapshot();
  return new RemoteQuery(started.queryId, name ?? null, cluster, async (given) => {
    const observedMetrics: Record<string, unknown> = {};
    for (const [key, metrics] of Object.entries(given.observedMetrics))
      observedMetrics[key] = await cluster.observations.take(
        key,
        (metrics as { values: string[] }).values[0],
        settings,
      );
    const progress = { ...given, observedMetrics };
    return printer ? printer.print(progress) : progress;
  });
}
