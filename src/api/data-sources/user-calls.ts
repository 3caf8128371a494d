import type { Json } from "../../contracts/checkpoint.js";
import { type Declarations, option, readOptions } from "../../contracts/options.js";
import { MillraceError, messageOf } from "../../errors/millrace-error.js";
import type { RawOptions } from "../../plan/relation.js";
import { shown } from "../arguments.js";
import type { DataSource, DataSourceOptions } from "./data-source.js";

export function declarationsOf({ name, options = [] }: DataSource): Declarations {
  return Object.fromEntries(options.map((key) => [key, option.text(`An option of ${name}.`, undefined)]));
}

export function optionsOf(dataSource: DataSource, given: RawOptions): DataSourceOptions {
  return readOptions(declarationsOf(dataSource), given) as DataSourceOptions;
}

export function dataSourceError({ name }: DataSource, method: string, cause: unknown): MillraceError {
  const trace = { stack: cause instanceof Error ? cause.stack : undefined };
  return new MillraceError("DATA_SOURCE_ERROR", `The data source ${name} failed in ${method}(): ${messageOf(cause)}`, {
    cause,
    origin: { kind: "call", trace },
  });
}

/** Runs a connector's own code, and names the connector and the method in whatever it throws. */
export async function calling<R>(dataSource: DataSource, method: string, work: () => R): Promise<Awaited<R>> {
  try {
    return await work();
  } catch (error) {
    throw dataSourceError(dataSource, method, error);
  }
}

export function requireMethods(made: unknown, methods: readonly string[]): void {
  const missing = methods.find((method) => typeof Object(made)[method] !== "function");
  if (missing) throw new TypeError(`It must return an object with the method ${missing}, but gave ${shown(made)}.`);
}

/** The value as a later run will find it in the checkpoint, so that a restart changes nothing. */
export function asStored(value: unknown): Json {
  const text = JSON.stringify(value, (_, part: unknown) => {
    const isLost = part instanceof Map || part instanceof Set || (typeof part === "number" && !Number.isFinite(part));
    if (isLost || typeof part === "bigint") throw new TypeError(`JSON cannot hold ${shown(part)}.`);
    return part;
  });
  if (text === undefined) throw new TypeError(`It must return what JSON can hold, but gave ${shown(value)}.`);
  return JSON.parse(text);
}
