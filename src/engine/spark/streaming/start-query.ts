import type { Connectors } from "../../../contracts/connectors.js";
import { internalError } from "../../../errors/millrace-error.js";
import type { WriteStream } from "../../../plan/command.js";
import type { RawOptions } from "../../../plan/relation.js";
import type { RunningQuery } from "../../running-query.js";
import { Cluster } from "../cluster.js";
import { optionsForSpark } from "../formats.js";
import { RemoteRows } from "../plans/translation.js";
import { notOnCluster } from "../refusals.js";
import { quoted } from "../sql/literals.js";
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

export async function startQuery(request: WriteStream, cluster: Cluster): Promise<RunningQuery> {
  const { query, trigger, name, outputMode, partitionBy, options } = request;
  const { connection } = cluster;
  const format = request.format.toLowerCase();
  const relation = await cluster.translate(query);
  const schema = await cluster.schemaOf(relation);
  const printer = format === "console" ? await consoleOutput(relation, schema, options, cluster) : undefined;
  const startStream = {
    input: printer?.relation ?? relation,
    format: printer ? "noop" : format,
    options,
    partitionBy,
    outputMode,
    name,
    processingTime: trigger.kind === "processingTime" ? `${trigger.milliseconds} milliseconds` : undefined,
    availableNow: trigger.kind === "availableNow" || undefined,
  };
  // An interrupt is for batch queries, and one that cut this short would leave a query running that nobody holds.
  const lasting = new Cluster(connection, new AbortController().signal);
  const { started } = await lasting.command({ startStream });
  if (!started) throw internalError("Spark started no query.");
  if (format === "memory" && name !== undefined) {
    const table = new RemoteRows({ read: { namedTable: { unparsedIdentifier: quoted(name) } } });
    connection.state.catalog.addTemporaryView([name], { plan: { kind: "held", schema, table } }, true);
  }
  return new RemoteQuery(started.queryId, name ?? null, lasting, printer?.print ?? (async (progress) => progress));
}
