import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, sameType, T, typeSql } from "../../src/plan/data-type.js";
import { type Settings, sameName } from "../../src/plan/settings.js";
import { type Layout, layoutsOf, recordedSchemas } from "./footers.js";
import { sparkType } from "./stored-types.js";

/** The columns of the first file that can be read or, with `merges`, of all, in the order in which they first appear. */
export async function inferParquetSchema(
  listed: readonly FileRange[],
  merges: boolean,
  tools: SqlTools,
): Promise<readonly Field[]> {
  const findings = new Findings("unreadable");
  const found: (Layout | undefined)[] = [];
  while (found.length < listed.length && !found.at(-1))
    found.push(...(await layoutsOf(merges ? listed : [listed[found.length]], findings, tools)));
  findings.checkSomeLeft(listed.length);
  const files = listed.filter((_, index) => found[index]);
  const layouts = found.filter((layout) => layout !== undefined);
  const recorded = await recordedSchemas(files, tools);
  let merged: readonly Field[] = [];
  for (const [index, { path }] of files.entries()) {
    const conflict = (name: string, a: DataType, b: DataType): never => {
      const message = `\`${name}\` is ${typeSql(b)} in ${path}, but ${typeSql(a)} in the files before it. Give a schema with the wider type.`;
      throw new MillraceError("CANNOT_MERGE_SCHEMAS", message);
    };
    const schema = describes(recorded.get(path), layouts[index]) ?? schemaOf(layouts[index], path);
    merged = index === 0 ? schema : mergeFields(merged, schema, tools.settings, conflict);
  }
  return merged;
}

/** A tool that rewrites a file can keep Spark's record of a schema which the file no longer has. */
function describes(schema: readonly Field[] | undefined, layout: Layout): readonly Field[] | undefined {
  const stored = new Set(layout.map(({ name }) => name));
  const names = schema?.filter(({ name, type }) => type.kind !== "void" || stored.has(name)).map(({ name }) => name);
  return names?.length === layout.length && names.every((name) => stored.has(name)) ? schema : undefined;
}

function schemaOf(layout: Layout, path: string): Field[] {
  return layout.map(({ name, type }) => {
    const refuse = (stored: string): never => {
      throw unsupported(
        `the Parquet type ${stored}, which \`${name}\` has in ${path}`,
        "Give a schema without that column.",
      );
    };
    return field(name, sparkType(type, refuse));
  });
}

type Conflict = (name: string, a: DataType, b: DataType) => never;

function mergeFields(
  ours: readonly Field[],
  theirs: readonly Field[],
  settings: Settings,
  conflict: Conflict,
): Field[] {
  const match = (fields: readonly Field[], name: string): Field | undefined =>
    fields.find((other) => sameName(other.name, name, settings));
  const merge = (name: string, a: DataType, b: DataType): DataType => {
    if (a.kind === "void" || b.kind === "void") return a.kind === "void" ? b : a;
    if (a.kind === "array" && b.kind === "array") return T.array(merge(name, a.element, b.element));
    if (a.kind === "map" && b.kind === "map") return T.map(merge(name, a.key, b.key), merge(name, a.value, b.value));
    if (a.kind === "struct" && b.kind === "struct")
      return T.struct(mergeFields(a.fields, b.fields, settings, conflict));
    if (a.kind === "decimal" && b.kind === "decimal" && a.scale === b.scale) return a.precision > b.precision ? a : b;
    return sameType(a, b) ? a : conflict(name, a, b);
  };
  const shared = ours.map(({ name, type }) => field(name, merge(name, type, match(theirs, name)?.type ?? T.void)));
  return [...shared, ...theirs.filter(({ name }) => !match(ours, name))];
}
