/** The formats of `to_number` and `to_char`, such as `S$9,990.00`. */
import { MillraceError } from "../../../errors/millrace-error.js";
import { MAX_DECIMAL_PRECISION, T, type TypeOf } from "../../../plan/data-type.js";
import { decimalText } from "../../../plan/value.js";
import { magnitude } from "../../arithmetic/exact.js";
import { remembering } from "../../remembering.js";

export interface Picture {
  readonly type: TypeOf<"decimal">;
  /** `S`, `MI` or nothing. */
  readonly leadingSign: string;
  /** Those, or `PR` for angle brackets. */
  readonly trailingSign: string;
  readonly dollar: string;
  /** The runs of digits before the point. One that starts with 0 is always full. */
  readonly groups: readonly string[];
  readonly hasPoint: boolean;
}

const SHAPE = /^(MI|S|)(\$?)([09,]*)(?:(\.)([09]*))?(PR|MI|S|)$/;

const FAULTS: readonly (readonly [RegExp, string, string])[] = [
  [/^$/, "EMPTY", "it is empty"],
  [/^[^09,]*$/, "WRONG_NUM_DIGIT", "it has no 0 or 9"],
  [/^[^$]*[09,].*\$/s, "CUR_MUST_BEFORE_DIGIT", "the $ must come before the digits"],
  [/^[^$]*\..*\$/s, "CUR_MUST_BEFORE_DEC", "the $ must come before the point"],
  [/^[^.]*(?:(?<![09]),|,(?![09]))/, "CONT_THOUSANDS_SEPS", "a thousands separator needs digits on both sides"],
  [/\..*,/s, "THOUSANDS_SEPS_MUST_BEFORE_DEC", "a thousands separator follows the point"],
  [/(\.|S|MI|\$|PR).*\1/s, "WRONG_NUM_TOKEN", "it repeats the point, the $ or a sign"],
];

export const parsePicture = remembering((format: string): Picture => {
  const text = format.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const match = SHAPE.exec(text);
  const fault = FAULTS.find(([pattern]) => pattern.test(text));
  if (fault || !match) {
    const [, code, reason] = fault ?? [
      undefined,
      "UNEXPECTED_TOKEN",
      "its parts must be [MI|S] [$] [0|9|,] [.] [0|9] [PR|MI|S]",
    ];
    throw new MillraceError(`INVALID_FORMAT.${code}`, `'${format}' is not a number format: ${reason}.`);
  }
  const [, leadingSign, dollar, whole, point, fraction = "", trailingSign] = match;
  const groups = whole.split(",").filter(Boolean);
  const precision = groups.join("").length + fraction.length;
  if (precision > MAX_DECIMAL_PRECISION) {
    throw new MillraceError(
      "DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION",
      `'${format}' has more than ${MAX_DECIMAL_PRECISION} digits.`,
    );
  }
  return {
    type: T.decimal(precision, fraction.length),
    leadingSign,
    trailingSign,
    dollar,
    groups,
    hasPoint: point !== undefined,
  };
});

const SIGN_PATTERNS: Readonly<Record<string, string>> = { S: "([+-]?)", MI: "(-?)", PR: "(>?)", "": "()" };
/** Spaces among the digits are ignored. */
const DIGITS = String.raw`([\d,\t-\r\x1c- ]*)`;

/** The reader gives the unscaled number, or undefined for text that does not match. */
export function pictureReader(picture: Picture): (text: string) => bigint | undefined {
  const { leadingSign, trailingSign, dollar, groups, hasPoint, type } = picture;
  const parts = [
    trailingSign === "PR" ? "(<?)" : "()",
    SIGN_PATTERNS[leadingSign],
    dollar && "\\$",
    groups.length > 0 ? DIGITS : "()",
    hasPoint ? `(?:\\.${type.scale > 0 ? DIGITS : "()"})?` : "()",
    SIGN_PATTERNS[trailingSign],
  ];
  const pattern = new RegExp(`^${parts.join("")}$`);
  return (text) => {
    const match = pattern.exec(text);
    if (!match) return undefined;
    const [, bracket, before, spacedWhole, spacedFraction = "", after] = match;
    const [whole, fraction] = [spacedWhole, spacedFraction].map((digits) => digits.replace(/[^\d,]/g, ""));
    const given = whole === "" ? [] : whole.split(",");
    const fits = (group: string, index: number): boolean => {
      const { length } = given[index - groups.length + given.length] ?? "";
      return group.startsWith("0") ? length === group.length : length <= group.length;
    };
    const digits = given.join("") + fraction;
    if (!/^\d+$/.test(digits) || fraction.length > type.scale || given.length > groups.length || !groups.every(fits))
      return undefined;
    if ((bracket === "<") !== (after === ">")) return undefined;
    const unscaled = BigInt(digits + "0".repeat(type.scale - fraction.length));
    return (before === "-") !== (after === "-" || after === ">") ? -unscaled : unscaled;
  };
}

function groupedDigits(whole: string, groups: readonly string[]): string {
  let rest = whole.padStart(groups.join("").length);
  return groups.reduce((text, group, index) => {
    const digits = rest.slice(0, group.length);
    rest = rest.slice(group.length);
    const separator = index === 0 ? "" : /\d$/.test(text) ? "," : " ";
    return text + separator + (group.startsWith("0") ? digits.replaceAll(" ", "0") : digits);
  }, "");
}

/** A number with more digits than the picture, on either side of the point, is all `#`. */
export function formatWithPicture(unscaled: bigint, scale: number, picture: Picture): string {
  const { leadingSign, trailingSign, dollar, groups, hasPoint, type } = picture;
  const negative = unscaled < 0n;
  const [plainWhole, plainFraction = ""] = decimalText(magnitude(unscaled), scale).split(".");
  let [whole, fraction] = [plainWhole.replace(/^0/, ""), plainFraction.replace(/0+$/, "").padEnd(type.scale, "0")];
  const room = type.precision - type.scale;
  if (whole.length > room || fraction.length > type.scale)
    [whole, fraction] = ["#".repeat(room), "#".repeat(type.scale)];

  const signOf = (kind: string): string => (kind === "" ? "" : negative ? "-" : kind === "S" ? "+" : " ");
  const opening = (trailingSign === "PR" && negative ? "<" : "") + signOf(leadingSign) + dollar;
  // A sign floats over the padding to stand beside the digits.
  let text = (opening + groupedDigits(whole, groups)).replace(/^([<+-]+)( +)/, "$2$1");
  if (hasPoint) text = text.replace(/ $/, "0") + (fraction ? `.${fraction}` : " ");
  const closing = trailingSign === "PR" ? (negative ? ">" : "  ") : signOf(trailingSign);
  return closing.trim() ? text.replace(/ *$/, (spaces) => closing + spaces) : text + closing;
}
