import { raise } from "../../dialect/raise.js";
import { fieldSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import { type DataType, type Field, isIntegral, T, type TypeOf, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Settings, sameName } from "../../plan/settings.js";
import { implicitCast } from "../coercion/implicit-cast.js";
import { type Builder, type Call, type FunctionDefinition, macro, type ScalarFunction, scalar } from "../definition.js";
import { ANY, ARRAY, INTEGRAL, MAP, oneOf, STRUCT } from "../parameters.js";
import { castKeys, mismatch, sharedElementType, uncast, wrongInput } from "./checks.js";
import { arrayType, mapList, mapType, noneNull, structType } from "./lists.js";

function fieldIndex({ fields }: TypeOf<"struct">, name: string, settings: Settings): number {
  const found = fields.flatMap((member, index) => (sameName(member.name, name, settings) ? [index] : []));
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const message = `The struct has ${found.length} fields called \`${name}\`. Cast it to a struct with distinct names.`;
    throw new MillraceError("AMBIGUOUS_REFERENCE_TO_FIELDS", message);
  }
  const valid = fields.map((member) => member.name);
  throw new MillraceError("FIELD_NOT_FOUND", `The struct has no field \`${name}\`.${suggest(name, valid, 3)}`);
}

function nameIn(key: Resolved): string | undefined {
  return key.kind === "literal" && key.type.kind === "string" && key.value !== null ? (key.value as string) : undefined;
}

/** The struct whose field is meant: the value itself, or each element of an array when the key is a name. */
function structOf({ type }: Resolved, key: Resolved): TypeOf<"struct"> | undefined {
  if (type.kind === "struct") return type;
  return type.kind === "array" && type.element.kind === "struct" && nameIn(key) !== undefined
    ? type.element
    : undefined;
}

function extract([child, key]: readonly Resolved[], build: Builder): Resolved {
  const struct = structOf(child, key);
  if (struct) {
    const name = nameIn(key);
    if (name === undefined)
      throw new MillraceError(
        "INVALID_EXTRACT_FIELD_TYPE",
        `A field's name must be a constant STRING, but is \`${key.label}\`.`,
      );
    const index = build.literal(fieldIndex(struct, name, build.settings), T.int);
    return build.call(child.type.kind === "struct" ? "struct_field" : "array_field", child, index);
  }
  if (child.type.kind === "array") return build.call("array_item", child, key);
  if (child.type.kind === "map") return build.call("map_item", child, key);
  if (child.type.kind === "void") return child;
  const message = `\`${child.label}\` is ${typeSql(child.type)}, which has no parts. Only a struct, an array or a map has.`;
  throw new MillraceError("INVALID_EXTRACT_BASE_FIELD_TYPE", message);
}

function chosenField(struct: DataType, call: Call): Field {
  return structType(struct).fields[call.constant(1) as number];
}

/** Casts the second argument to the key type of the first. */
function toKeyType([map, key]: readonly Resolved[], build: Builder): Resolved[] {
  const wanted = mapType(map.type).key;
  if (implicitCast(key.type, wanted, build.settings)) return [map, build.cast(key, wanted)];
  const message = `The keys of \`${map.label}\` are ${typeSql(wanted)}, but \`${key.label}\` is ${typeSql(key.type)}.`;
  throw mismatch("UNEXPECTED_INPUT_TYPE", message);
}

function isStrict({ name, settings }: Call): boolean {
  return settings.ansi && name !== "get" && name !== "try_element_at";
}

function itemMayBeNull(call: Call): boolean {
  const [type] = call.types;
  return (
    type.kind === "map" || !isStrict(call) || call.args.some((arg) => arg.nullable) || arrayType(type).containsNull
  );
}

/** The branch of a CASE for an index that found nothing. */
function whenOutside(
  [list, index]: readonly string[],
  call: Call,
  type: DataType,
  code: string,
  lenient: string,
): string {
  if (!isStrict(call)) return "";
  const advice = ` elements. Use \`${lenient}\` to get null instead.`;
  const failure = raise(
    type,
    code,
    "The index ",
    { sql: index },
    " is outside an array of ",
    { sql: `len(${list})` },
    advice,
  );
  return `WHEN ${noneNull([list, index])} THEN ${failure}`;
}

function subscript(name: string, signature: Pick<ScalarFunction, "parameters" | "internal">): FunctionDefinition {
  return scalar({
    ...signature,
    name,
    returns: ({ types }) => arrayType(types[0]).element,
    nullable: itemMayBeNull,
    sql: ([list, index], call) => {
      const outside = whenOutside([list, index], call, call.type, "INVALID_ARRAY_INDEX", "get");
      return `CASE WHEN ${index} >= 0 AND ${index} < len(${list}) THEN ${list}[CAST(${index} AS BIGINT) + 1] ${outside} END`;
    },
  });
}

export function zeroIndex(type: DataType): string {
  return raise(type, "INVALID_INDEX_OF_ZERO", "The index 0 is not valid. The first element is 1, and the last is -1.");
}

function elementAt(name: string): FunctionDefinition {
  return scalar({
    name,
    parameters: [oneOf(ARRAY, MAP), ANY],
    coerce: ([collection, key], build) => {
      if (collection.type.kind === "map") {
        const type = sharedElementType(name, collection.type.key, key.type, build.settings);
        return [castKeys(collection, type, build), build.cast(key, type)];
      }
      if (!isIntegral(key.type) || key.type.kind === "bigint") throw wrongInput(name, 2, "INT", key);
      return [collection, build.cast(key, T.int)];
    },
    returns: ({ types: [type] }) => (type.kind === "map" ? type.value : arrayType(type).element),
    nullable: itemMayBeNull,
    sql: ([list, index], call) => {
      if (call.types[0].kind === "map") return `map_extract_value(${list}, ${index})`;
      const outside = whenOutside(
        [list, index],
        call,
        call.type,
        "INVALID_ARRAY_INDEX_IN_ELEMENT_AT",
        "try_element_at",
      );
      const zero = `WHEN ${index} = 0 AND ${list} IS NOT NULL THEN ${zeroIndex(call.type)}`;
      return `CASE ${zero} WHEN abs(CAST(${index} AS BIGINT)) <= len(${list}) THEN ${list}[${index}] ${outside} END`;
    },
  });
}

export const accessFunctions: readonly FunctionDefinition[] = [
  macro({
    name: "extract_value",
    internal: true,
    parameters: [ANY, ANY],
    label: ([child, key], { args }) => (structOf(args[0], args[1]) ? `${child}.${key}` : `${child}[${key}]`),
    expand: extract,
  }),
  scalar({
    name: "struct_field",
    internal: true,
    parameters: [STRUCT, T.int],
    returns: (call) => chosenField(call.types[0], call).type,
    nullable: (call) => call.args[0].nullable || chosenField(call.types[0], call).nullable,
    sql: ([struct], call) => fieldSql(struct, call.constant(1) as number),
  }),
  scalar({
    name: "array_field",
    internal: true,
    parameters: [ARRAY, T.int],
    returns: (call) => {
      const { element, containsNull } = arrayType(call.types[0]);
      const { type, nullable } = chosenField(element, call);
      return T.array(type, containsNull || nullable);
    },
    sql: ([list], call) => mapList(list, call, (struct) => fieldSql(struct, call.constant(1) as number)),
  }),
  subscript("array_item", { internal: true, parameters: [ARRAY, uncast(INTEGRAL)] }),
  subscript("get", { parameters: [ARRAY, T.int] }),
  elementAt("element_at"),
  elementAt("try_element_at"),
  scalar({
    name: "map_item",
    internal: true,
    parameters: [MAP, ANY],
    coerce: toKeyType,
    returns: ({ types }) => mapType(types[0]).value,
    nullable: true,
    sql: ([map, key]) => `map_extract_value(${map}, ${key})`,
  }),
];
