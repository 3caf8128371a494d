/** A number as Java's BigDecimal holds it. The scale may be negative. */
export interface ExactDecimal {
  readonly unscaled: bigint;
  readonly scale: number;
  readonly precision: number;
}

/** Reads digits with an optional sign, point and exponent. */
export function parseExactDecimal(text: string): ExactDecimal | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/.exec(text) ?? [];
  if (!whole && !fraction) return undefined;
  const digits = BigInt(whole + fraction);
  return {
    unscaled: sign === "-" ? -digits : digits,
    scale: fraction.length - Number(exponent),
    precision: String(digits).length,
  };
}
