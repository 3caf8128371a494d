import { type Configuration, SETTINGS } from "../engine/settings.js";
import { checkText, wrongArgument } from "./arguments.js";

/** `spark.conf`: the session's settings. A change holds for the queries that start after it. */
export class RuntimeConfig {
  readonly #configuration: Configuration;

  /** @internal */
  constructor(configuration: Configuration) {
    this.#configuration = configuration;
  }

  set(key: string, value: string | number | boolean): void {
    if (!["string", "number", "boolean"].includes(typeof value)) {
      throw wrongArgument(`The setting ${key}`, "a string, a number or a boolean", value);
    }
    this.#configuration.set(checkText("A setting's key", key), String(value));
  }

  /** The value that was set, or else `fallback`, or else the setting's own default. */
  get<Fallback extends string | null = string>(key: string, fallback?: Fallback): string | Fallback {
    if (fallback !== undefined) return this.#configuration.entries().get(key) ?? fallback;
    return this.#configuration.snapshot().get(key);
  }

  unset(key: string): void {
    this.#configuration.unset(key);
  }

  /** The settings that were set. */
  get getAll(): Record<string, string> {
    return Object.fromEntries(this.#configuration.entries());
  }

  isModifiable(key: string): boolean {
    return Object.hasOwn(SETTINGS, key);
  }
}
