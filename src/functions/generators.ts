import { literalSql } from "../dialect/literal.js";
import { fieldSql, storageType } from "../dialect/storage.js";
import { type DataType, type Field, field, sameType, T, typeSql } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { mismatch } from "./collections/checks.js";
import { arrayType, mapList, mapType, structType } from "./collections/lists.js";
import { type Builder, type Call, type FunctionDefinition, type GeneratorFunction, generator } from "./definition.js";
import { ANY, ARRAY, constant, MAP, oneOf, rest, typeClass } from "./parameters.js";

const STRUCTS = typeClass("ARRAY<STRUCT>", (type) => type.kind === "array" && type.element.kind === "struct");

function withOuterForm(entry: Omit<GeneratorFunction, "kind">): GeneratorFunction[] {
  return [generator(entry), generator({ ...entry, name: `${entry.name}_outer`, outer: true })];
}

function explodedColumns(type: DataType): Field[] {
  if (type.kind === "array") return [field("col", type.element, type.containsNull)];
  const { key, value, valueContainsNull } = mapType(type);
  return [field("key", key, false), field("value", value, valueContainsNull)];
}

function explodedLists(collection: string, type: DataType): string[] {
  return type.kind === "array" ? [collection] : [`map_keys(${collection})`, `map_values(${collection})`];
}

/** Deals the values of `stack` out to its columns, row by row. */
function stacked<A>(values: readonly A[], rows: number): A[][] {
  const width = Math.ceil(values.length / rows);
  return Array.from({ length: width }, (_, column) => values.filter((_, index) => index % width === column));
}

function stackRows([count]: readonly Resolved[]): number {
  if (count.type.kind !== "int")
    throw mismatch(
      "UNEXPECTED_INPUT_TYPE",
      `The number of rows in \`stack\` must be INT, but is ${typeSql(count.type)}.`,
    );
  const rows = count.kind === "literal" ? Number(count.value) : 0;
  if (rows < 1)
    throw mismatch("VALUE_OUT_OF_RANGE", `The number of rows in \`stack\` must be at least 1, but is ${count.label}.`);
  return rows;
}

function typeNulls(args: readonly Resolved[], build: Builder): Resolved[] {
  const [count, ...values] = args;
  const types = stacked(values, stackRows(args)).map(
    (column) => column.find(({ type }) => type.kind !== "void")?.type ?? T.void,
  );
  const typed = values.map((value, index) => {
    const type = types[index % types.length];
    if (value.type.kind === "void" || sameType(value.type, type)) return build.cast(value, type);
    const found = `\`${value.label}\` is ${typeSql(value.type)}`;
    throw mismatch(
      "STACK_COLUMN_DIFF_TYPES",
      `Column ${index % types.length} of \`stack\` is ${typeSql(type)}, but ${found}. Add a cast.`,
    );
  });
  return [count, ...typed];
}

function stackColumns({ args, types }: Call): Field[] {
  return stacked(types.slice(1), stackRows(args)).map(([type], index) => field(`col${index}`, type));
}

export const generatorFunctions: readonly FunctionDefinition[] = [
  ...withOuterForm({
    name: "explode",
    parameters: [oneOf(ARRAY, MAP)],
    parameterNames: ["collection"],
    columns: ({ types }) => explodedColumns(types[0]),
    sql: ([collection], { types }) => explodedLists(collection, types[0]),
  }),
  ...withOuterForm({
    name: "posexplode",
    parameters: [oneOf(ARRAY, MAP)],
    parameterNames: ["collection"],
    columns: ({ types }) => [field("pos", T.int, false), ...explodedColumns(types[0])],
    sql: ([collection], { types }) => {
      const lists = explodedLists(collection, types[0]);
      return [`CAST(range(len(${lists[0]})) AS INTEGER[])`, ...lists];
    },
  }),
  ...withOuterForm({
    name: "inline",
    parameters: [STRUCTS],
    parameterNames: ["input"],
    columns: ({ types }) => {
      const { element, containsNull } = arrayType(types[0]);
      return structType(element).fields.map((member) => ({ ...member, nullable: member.nullable || containsNull }));
    },
    sql: ([list], call) =>
      structType(call.type).fields.map((_, index) => mapList(list, call, (struct) => fieldSql(struct, index))),
  }),
  generator({
    name: "stack",
    parameters: [constant(ANY), ANY, rest(ANY)],
    coerce: typeNulls,
    columns: stackColumns,
    sql: ([, ...values], call) => {
      const rows = stackRows(call.args);
      return stacked(values, rows).map((column, index) => {
        const { type } = structType(call.type).fields[index];
        const list = `CAST([${column.join(", ")}] AS ${storageType(type)}[])`;
        return column.length === rows ? list : `list_resize(${list}, ${rows}, ${literalSql(null, type)})`;
      });
    },
  }),
];
