import { MillraceError } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import type { Field } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import { parseTableName } from "../sql/parse.js";
import { OptionBuilder, type Options, type Paths } from "./option-builder.js";
import { type Schema, toFields } from "./schema.js";

/** A format's options. As with PySpark's keyword arguments, `schema` and `format` stand for the methods. */
export type ReadOptions = Options & { readonly schema?: Schema; readonly format?: string };

/** What `spark.read` and `spark.readStream` share: it collects a request and turns it into a plan. */
export abstract class ReadBuilder extends OptionBuilder {
  #schema: readonly Field[] | undefined;

  /** Gives the columns, as in "name string, age int", so that they need not be inferred. */
  schema(schema: Schema): this {
    this.#schema = toFields(schema);
    return this;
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
    if (schema !== undefined) this.schema(schema);
    if (format !== undefined) this.format(format);
    this.options(given);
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
