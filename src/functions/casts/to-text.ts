import { stored } from "../../dialect/numbers.js";
import { fieldSql } from "../../dialect/storage.js";
import { type DataType, isFloating, T } from "../../plan/data-type.js";
import { decimalText } from "../../plan/value.js";
import type { Decimal } from "../coercion/decimal-types.js";
import type { Script } from "../definition.js";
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

export function toTextSql(cast: Conversion): string {
  const { value, from, mode, context } = cast;
  const part = (sql: string, type: DataType): string => `coalesce(${context.cast(sql, type, T.string, mode)}, 'null')`;
  const joined = (list: string, write: (item: string) => string): string => {
    const item = context.freshName();
    return `array_to_string(list_transform(${list}, lambda ${item}: ${write(item)}), ', ')`;
  };
  switch (from.kind) {
    case "decimal":
      return decimalTextSql(cast, from);
    case "binary":
      return `CASE WHEN ${value} IS NOT NULL THEN coalesce(TRY(decode(${value})), ${context.script(REPAIRED_TEXT, value)}) END`;
    case "array":
      return `'[' || ${joined(value, (item) => part(item, from.element))} || ']'`;
    case "map": {
      const entry = (item: string): string =>
        `${part(`struct_extract(${item}, 'key')`, from.key)} || ' -> ' || ${part(`struct_extract(${item}, 'value')`, from.value)}`;
      return `'{' || ${joined(`map_entries(${value})`, entry)} || '}'`;
    }
    case "struct": {
      const parts = from.fields.map((member, index) => part(fieldSql(value, index), member.type));
      return `CASE WHEN ${value} IS NOT NULL THEN concat('{', ${parts.join(", ', ', ") || "''"}, '}') END`;
    }
    default:
      return isFloating(from) ? floatTextSql(value, from, context) : stored(value, T.string);
  }
}
