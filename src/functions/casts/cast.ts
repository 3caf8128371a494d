import { stored } from "../../dialect/numbers.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { type DataType, isFloating, isIntegral, isNested, T } from "../../plan/data-type.js";
import type { CastMode } from "../../plan/resolved-expression.js";
import { INTEGER_BITS, innerTypes } from "../coercion/kinds.js";
import { sameShape } from "../coercion/wider-type.js";
import type { SqlContext } from "../definition.js";
import { geometryCastSql } from "../geometry/notations.js";
import type { Conversion } from "./conversion.js";
import { textToBooleanSql, textToDecimalSql, textToFloatSql, textToIntegerSql } from "./from-text.js";
import { numberCastSql } from "./numbers.js";
import { temporalCastSql } from "./temporal.js";
import { toTextSql } from "./to-text.js";

function nestedCastSql({ value, from, to, mode, context }: Conversion): string {
  const [sources, targets] = [innerTypes(from), innerTypes(to)];
  const inner = (sql: string, index: number): string => context.cast(sql, sources[index], targets[index], mode);
  const each = (list: string, index: number): string => {
    const item = context.freshName();
    return `list_transform(${list}, lambda ${item}: ${inner(item, index)})`;
  };
  if (from.kind === "array") return each(value, 0);
  if (from.kind === "map") return `map(${each(`map_keys(${value})`, 0)}, ${each(`map_values(${value})`, 1)})`;
  const fields = sources.map((_, index) => inner(fieldSql(value, index), index));
  return `CASE WHEN ${value} IS NOT NULL THEN ${structSql(fields)} END`;
}

function fromTextSql(cast: Conversion): string {
  const { value, to } = cast;
  if (to.kind === "binary") return `encode(${value})`;
  if (to.kind === "boolean") return textToBooleanSql(cast);
  if (to.kind === "decimal") return textToDecimalSql({ ...cast, to });
  return isFloating(to) ? textToFloatSql({ ...cast, to }) : textToIntegerSql(cast);
}

/** The cast must be one that `canCast` allows. `value` may be used any number of times: the compiler binds a long one. */
export function castSql(value: string, from: DataType, to: DataType, mode: CastMode, context: SqlContext): string {
  if (sameShape(from, to)) return value;
  // The value is kept, though it can only be null, because evaluating it may raise an error.
  if (from.kind === "void") return stored(stored(value, T.string), to);
  const temporal = temporalCastSql(value, from, to, mode, context);
  if (temporal) return temporal;
  const cast = { value, from, to, mode, context };
  if (from.kind === "geometry" || to.kind === "geometry") return geometryCastSql(cast);
  if (to.kind === "string") return toTextSql(cast);
  if (from.kind === "string") return fromTextSql(cast);
  if (isNested(from)) return nestedCastSql(cast);
  if (to.kind !== "binary" || !isIntegral(from)) return numberCastSql(cast);
  return `unhex(right(lpad(hex(CAST(${value} AS BIGINT)), 16, '0'), ${INTEGER_BITS[from.kind] / 4}))`;
}
