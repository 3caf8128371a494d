import { callError, shown, wrongArgument } from "../arguments.js";
import type { SessionHandle } from "../session-handle.js";
import type { DataSource } from "./data-source.js";
import { userSink } from "./user-sink.js";
import { userSource } from "./user-source.js";

/** `spark.dataSource`. */
export class DataSourceRegistration {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    this.#session = session;
  }

  /** Makes a connector of your own a format of `readStream` and `writeStream` in this session. */
  register<Offset, Prepared>(dataSource: DataSource<Offset, Prepared>): void;
  register(dataSource: DataSource): void {
    const { name, options = [], streamReader, streamWriter }: Partial<DataSource> = dataSource ?? {};
    if (typeof name !== "string" || !/^[a-z][\w.-]*$/i.test(name))
      throw wrongArgument("A data source's name", "a letter and then letters, digits, _, . or -", name);
    if (!Array.isArray(options) || options.some((key) => typeof key !== "string"))
      throw wrongArgument("A data source's options", "a list of names", options);
    const methods = [streamReader, streamWriter].filter((method) => method !== undefined);
    if (methods.length === 0 || methods.some((method) => typeof method !== "function"))
      throw wrongArgument("A data source", "an object with the method streamReader or streamWriter", dataSource);
    const { extensions } = this.#session.state;
    if (extensions.isBuiltIn(name))
      throw callError("DATA_SOURCE_ALREADY_EXISTS", `${shown(name)} is a built-in format. Choose another name.`);
    extensions.add(
      name,
      streamReader && userSource(dataSource, this.#session),
      streamWriter && userSink(dataSource, this.#session),
    );
  }
}
