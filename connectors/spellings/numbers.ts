// Numbers as people and spreadsheets write them: 1.234,5 and 1 234,5 and (1,234.50) and $12.
import { type Convention, type Readings, SPACES_AROUND } from "./readings.js";

function bodyPattern(decimalMark: string, groupMark: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}(?:${groupMark}\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+|[1-9]\d?(?:${groupMark}\d\d)+${groupMark}\d{3}`;
  return new RegExp(String.raw`^(?=.?\d)(\d*|${grouped})(?:${decimalMark}(\d+))?([eE][+-]?\d+)?$`);
}

const BODIES = [bodyPattern("\\.", ","), bodyPattern(",", "\\.")];
const AFFIXES = /^(\()?([+-])? ?(\p{Sc})? ?([+-])?([\d.,][\d.,'’ eE+-]*?) ?(\p{Sc})?(-)?(\))?$/u;
const FULL_WIDTH_OFFSET = 0xfee0;

function withAsciiForms(text: string): string {
  return text
    .replace(/[\uFF01-\uFF5E]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(/[\u00A0\u2009\u202F]/g, " ")
    .replace(/[\u2212\u2013]/, "-");
}

/** With `whole`, a fraction of zeros is dropped. Undefined if the text is no number under either convention. */
export function readNumber(written: string, whole: boolean): Readings | undefined {
  const trimmed = written.trim();
  const text = /[^ -~]/.test(trimmed) ? withAsciiForms(trimmed) : trimmed;
  const [, open, before, currency, after, body, lateCurrency, lateMinus, close] = AFFIXES.exec(text) ?? [];
  const signs = [open, before, after, lateMinus].filter(Boolean);
  if (!body || !open !== !close || signs.length > 1 || (currency && lateCurrency)) return undefined;
  const sign = signs.some((mark) => mark !== "+") ? "-" : "";
  const [first, second] = BODIES.map((pattern) => {
    const [, digits, fraction, exponent = ""] = pattern.exec(body) ?? [];
    if (digits === undefined) return undefined;
    const kept = fraction === undefined || (whole && /^0+$/.test(fraction)) ? "" : `.${fraction}`;
    return `${sign}${digits.replace(/\D/g, "") || "0"}${kept}${exponent}`;
  });
  if (first === undefined && second === undefined) return undefined;
  const symbol = currency ?? lateCurrency;
  const traits: readonly (readonly [unknown, string])[] = [
    [symbol, `the currency sign ${symbol}, which is dropped`],
    [open, "negative numbers in brackets"],
    [lateMinus, "minus signs after numbers"],
    [/[ '’]/.test(body), "thousands separators"],
    [text !== trimmed, "typographic signs or digits"],
    [whole && /\.0+$/.test(body) && second === undefined, "whole numbers with a fraction of zeros"],
    [trimmed !== written, SPACES_AROUND],
  ];
  // Telephone and account numbers come in groups too.
  const weak = symbol !== undefined || (first === second && trimmed.includes(" "));
  return { texts: [first, second], trait: traits.find(([shown]) => shown)?.[1], weak };
}

/** How a convention shows in a value, if it is not Spark's own. */
export function numberTrait(written: string, convention: Convention): string | undefined {
  if (convention === 0) return written.includes(",") ? "thousands separators" : undefined;
  return written.includes(",") ? "decimal commas" : written.includes(".") ? "thousands separators" : undefined;
}

export function numberConventionOf(locale: string): Convention {
  return new Intl.NumberFormat(locale).format(0.5).includes(",") ? 1 : 0;
}
