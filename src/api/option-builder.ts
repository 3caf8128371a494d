import { MillraceError } from "../errors/millrace-error.js";
import type { RawOptions } from "../plan/relation.js";

/** Null or undefined leaves an option at its default. */
export type OptionValue = string | number | boolean | null | undefined;
export type Paths = string | readonly string[];
export type Options = Readonly<Record<string, OptionValue>>;

/** Collects the format and the options of a reader or a writer. As in Spark, each call changes the builder. */
export abstract class OptionBuilder {
  #format: string | undefined;
  /** By their names in lower case, each with the user's own spelling. */
  readonly #options = new Map<string, readonly [string, string]>();

  /** Names the format, such as "csv". The default is "parquet". */
  format(source: string): this {
    this.#format = requireText(source, "The format");
    return this;
  }

  /** Sets an option of the format. Letter case does not matter in its name. */
  option(key: string, value: OptionValue): this {
    const name = requireText(key, "An option's name").toLowerCase();
    this.#options.delete(name);
    if (value === null || value === undefined) return this;
    if (typeof value === "object" || typeof value === "function")
      throw new MillraceError("INVALID_OPTION_VALUE", `\`${key}\` must be a string, a number or a boolean.`);
    this.#options.set(name, [key, String(value)]);
    return this;
  }

  options(options: Options): this {
    for (const [key, value] of Object.entries(options)) this.option(key, value);
    return this;
  }

  /** @internal */
  protected givenFormat(): string | undefined {
    return this.#format;
  }

  /** @internal */
  protected chosenFormat(): string {
    return this.#format ?? "parquet";
  }

  /** @internal */
  protected chosenOptions(): RawOptions {
    return Object.fromEntries(this.#options.values());
  }

  /**
   * The paths given as an argument, or else as the `path` option, and the options without that one.
   * @internal
   */
  protected locate(given: Paths | undefined): { readonly paths: readonly string[]; readonly options: RawOptions } {
    const path = this.#options.get("path")?.[1];
    if (given !== undefined && path !== undefined)
      throw new MillraceError(
        "CONFLICTING_PATHS",
        "Give the path as an argument or as the `path` option, not as both.",
      );
    const others = [...this.#options].filter(([name]) => name !== "path").map(([, entry]) => entry);
    const paths = [given === undefined ? (path ?? []) : given].flat();
    return { paths: paths.map((each) => requireText(each, "A path")), options: Object.fromEntries(others) };
  }
}

/** Guards against callers that the compiler has not checked. `what` starts the sentence. */
export function requireText(value: unknown, what: string): string {
  if (typeof value === "string" && value !== "") return value;
  const found = value === "" ? "empty" : value === null ? "null" : `of type ${typeof value}`;
  throw new MillraceError("NOT_STR", `${what} must be a string with something in it, but it is ${found}.`);
}
