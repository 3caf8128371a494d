import { OptionBuilder, requireText } from "./option-builder.js";

/** What `df.write` and `df.writeStream` share. */
export abstract class WriteBuilder extends OptionBuilder {
  #partitionBy: readonly string[] = [];

  /** Writes a folder named `column=value` for each value of these columns, which the files then leave out. */
  partitionBy(...columns: readonly (string | readonly string[])[]): this {
    this.#partitionBy = columns.flat().map((column) => requireText(column, "A partition column"));
    return this;
  }

  /** @internal */
  protected chosenPartitions(): readonly string[] {
    return this.#partitionBy;
  }
}
