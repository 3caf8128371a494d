import { MillraceError } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import type { Field } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import { parseTableName } from "../sql/parse.js";
import { OptionBuilder, type Options, type OptionValue, type Paths } from "./option-builder.js";
import { type Schema, toFields } from "./schema.js";
import type { WithNulls } from "./typing/columns.js";
import type { RowOf } from "./typing/schemas.js";
import type { Row } from "./values/to-javascript.js";

/** A format's options. As with PySpark's keyword arguments, `schema` and `format` stand for the methods. */
export interface ReadOptions<Given extends Schema = Schema> {
  readonly [name: string]: OptionValue | Schema;
  readonly schema?: Given;
  readonly format?: string;
}

/** The row of a read whose options may give a schema. Any column of a file may hold nulls. */
export type ReadRow<Given, Otherwise = Row> = [Given] extends [never] ? Otherwise : WithNulls<RowOf<Given>>;

/** What `spark.read` and `spark.readStream` share: it collects a request and turns it into a plan. */
export abstract class ReadBuilder extends OptionBuilder {
  #schema: readonly Field[] | undefined;

  /** @internal */
  protected setSchema(schema: Schema): void {
    this.#schema = toFields(schema);
  }

  /**
   * The plan's paths are those given here, or else the `path` option, which is taken out of its options.
   * @internal
   */
  protected readPlan(
    paths: Paths | undefined,
    { schema, format, ...given }: ReadOptions,
    streaming: boolean,
  ): Relation {
    if (schema !== undefined) this.setSchema(schema);
    if (format !== undefined) this.format(format);
    this.options(given as Options);
    return {
      kind: "read",
      format: this.chosenFormat(),
      ...this.locate(paths),
      schema: this.#schema,
      streaming,
      origin: callOrigin(),
    };
  }

  /** @internal */
  protected tableName(name: string): readonly string[] {
    if (this.#schema)
      throw new MillraceError("USER_SPECIFIED_SCHEMA_NOT_ALLOWED", "A table has its own schema. Leave out schema().");
    return parseTableName(name);
  }
}
