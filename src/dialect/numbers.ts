import { type DataType, MAX_DECIMAL_PRECISION, type TypeOf } from "../plan/data-type.js";
import { decimalText } from "../plan/value.js";
import { storageType } from "./storage.js";

/** DuckDB's own cast, for a value that is known to fit. */
export function stored(sql: string, type: DataType): string {
  return `CAST(${sql} AS ${storageType(type)})`;
}

/** DuckDB's own cast, giving null for a value that does not fit. */
export function tryStored(sql: string, type: DataType): string {
  return `TRY_${stored(sql, type)}`;
}

export function hugeSql(value: bigint | string): string {
  return `CAST(${typeof value === "bigint" ? `'${value}'` : value} AS HUGEINT)`;
}

export function powerOfTen(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

/** The lowest bits of a wider integer, as a signed number: what Java leaves after an overflow. */
export function wrapSql(wide: string, bits: number): string {
  const sign = 1n << BigInt(bits - 1);
  return `(xor((${wide}) & ${2n * sign - 1n}, ${sign}) - ${sign})`;
}

/** A decimal's digits with no point, as a HUGEINT. */
export function unscaledSql(value: string, { precision, scale }: TypeOf<"decimal">): string {
  if (scale === 0) return hugeSql(value);
  if (precision + scale > MAX_DECIMAL_PRECISION) return hugeSql(`replace(CAST(${value} AS VARCHAR), '.', '')`);
  const width = precision + scale <= 18 ? 18 : MAX_DECIMAL_PRECISION;
  return hugeSql(
    `CAST(${value} AS DECIMAL(${width},${scale})) * CAST('${powerOfTen(scale)}' AS DECIMAL(${scale + 1},0))`,
  );
}

/** The decimal with these digits, which must fit it. */
export function scaledSql(unscaled: string, type: TypeOf<"decimal">): string {
  const { scale } = type;
  if (scale === 0) return stored(unscaled, type);
  return stored(
    `CAST(${unscaled} AS DECIMAL(38,0)) * CAST('${decimalText(1n, scale)}' AS DECIMAL(${scale},${scale}))`,
    type,
  );
}
