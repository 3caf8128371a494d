import { stored } from "../../dialect/numbers.js";
import { fieldSql } from "../../dialect/storage.js";
import { type DataType, isFloating, isNested, T, type TypeOf } from "../../plan/data-type.js";
import { decimalText } from "../../plan/value.js";
import type { Decimal } from "../coercion/decimal-types.js";
import type { Script, SqlContext } from "../definition.js";
import type { Conversion } from "./conversion.js";
import { floatTextSql } from "./float-text.js";

const PLAIN_SCALE = 6;

/** A decimal as Java prints it, which is with an exponent when it is below 0.000001. */
export function javaDecimalText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled).replace("-", "").length;
  const exponent = digits - 1 - scale;
  return exponent >= -PLAIN_SCALE ? decimalText(unscaled, scale) : `${decimalText(unscaled, digits - 1)}E${exponent}`;
}

function decimalTextSql({ value, mode, context }: Conversion, from: Decimal): string {
  const text = stored(value, T.string);
  // DuckDB leaves out the zero before the point when the type has no room for one.
  const plain = from.precision > from.scale ? text : `replace(${text}, '.', '0.')`;
  if (mode !== "legacy" || from.scale <= PLAIN_SCALE) return plain;
  const script: Script = {
    key: `text of decimal ${from.precision} ${from.scale}`,
    parameters: [from],
    returns: T.string,
    run: ([unscaled]) => (unscaled === null ? null : javaDecimalText(unscaled as bigint, from.scale)),
  };
  return `CASE WHEN contains(${plain}, '0.000000') THEN ${context.script(script, value)} ELSE ${plain} END`;
}

const REPAIRED_TEXT: Script = {
  key: "repaired text",
  parameters: [T.binary],
  returns: T.string,
  run: ([bytes]) => (bytes === null ? null : Buffer.from(bytes as Uint8Array).toString()),
};

/** An array, a map or a struct as text. `part` writes each value inside it, nulls included. */
export function nestedTextSql(
  value: string,
  type: TypeOf<"array" | "map" | "struct">,
  context: SqlContext,
  part: (value: string, type: DataType) => string,
): string {
  const joined = (list: string, write: (item: string) => string): string => {
    const item = context.freshName();
    return `array_to_string(list_transform(${list}, lambda ${item}: ${write(item)}), ', ')`;
  };
  if (type.kind === "array") return `'[' || ${joined(value, (item) => part(item, type.element))} || ']'`;
  if (type.kind === "map") {
    const entry = (item: string): string =>
      (["key", "value"] as const)
        .map((side) => part(`struct_extract(${item}, '${side}')`, type[side]))
        .join(" || ' -> ' || ");
    return `'{' || ${joined(`map_entries(${value})`, entry)} || '}'`;
  }
  const parts = type.fields.map((member, index) => part(fieldSql(value, index), member.type));
  return `CASE WHEN ${value} IS NOT NULL THEN concat('{', ${parts.join(", ', ', ") || "''"}, '}') END`;
}

export function toTextSql(cast: Conversion): string {
  const { value, from, mode, context } = cast;
  if (isNested(from))
    return nestedTextSql(
      value,
      from,
      context,
      (part, type) => `coalesce(${context.cast(part, type, T.string, mode)}, 'null')`,
    );
  if (isFloating(from)) return floatTextSql(value, from, context);
  if (from.kind === "decimal") return decimalTextSql(cast, from);
  if (from.kind !== "binary") return stored(value, T.string);
  return `CASE WHEN ${value} IS NOT NULL THEN coalesce(TRY(decode(${value})), ${context.script(REPAIRED_TEXT, value)}) END`;
}
