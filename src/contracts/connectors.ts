import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { BatchSink, BatchSource } from "./batch-connector.js";
import type { Checkpoint } from "./checkpoint.js";
import type { FileFormat } from "./file-format.js";
import type { ObjectStore } from "./object-store.js";
import type { SinkProvider } from "./sink.js";
import type { SourceProvider } from "./source.js";
import type { TextSplits } from "./text-splits.js";

/** Connectors by their format names in lower case. Each is loaded when it is first used. */
export type Loaders<C> = Readonly<Record<string, () => Promise<C>>>;

/** Everything that `src/index.ts` wires into an engine. */
export interface Connectors {
  readonly formats: Loaders<FileFormat>;
  readonly sources: Loaders<SourceProvider>;
  readonly sinks: Loaders<SinkProvider>;
  readonly batchSources: Loaders<BatchSource>;
  readonly batchSinks: Loaders<BatchSink>;
  /** By their URI schemes. */
  readonly objectStores: Loaders<ObjectStore>;
  /** The source and the sink that serve every file format. */
  fileSource(): Promise<SourceProvider>;
  fileSink(): Promise<SinkProvider>;
  textSplits(): Promise<TextSplits>;
  openCheckpoint(folder: string): Promise<Checkpoint>;
  /** Refuses a folder that has none. */
  openExistingCheckpoint(folder: string): Promise<Checkpoint>;
}

/** `role` names what was looked for, as in "file format". `others` are more valid names to suggest. */
export async function loadConnector<C>(
  loaders: Loaders<C>,
  name: string,
  role: string,
  others: readonly string[] = [],
): Promise<C> {
  const key = name.toLowerCase();
  if (Object.hasOwn(loaders, key)) return loaders[key]();
  const known = [...Object.keys(loaders), ...others];
  throw new MillraceError(
    "DATA_SOURCE_NOT_FOUND",
    `There is no ${role} \`${name}\`.${suggest(name, known)} There are: ${known.join(", ")}.`,
  );
}
