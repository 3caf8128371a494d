import { T } from "../../../plan/data-type.js";
import type { Json } from "../../../plan/json-text.js";
import { javaFloatText } from "../../casts/float-text.js";
import { wellFormed } from "../../strings/text-script.js";

export function doubleOf(text: string): number {
  return Number(text.replace("INF", "Infinity"));
}

export function printJsonString(text: string): string {
  return JSON.stringify(text).replace(/\\(?:u(.{4})|.)/g, (sequence, hex?: string) =>
    hex ? `\\u${hex.toUpperCase()}` : sequence,
  );
}

function copyString(text: string): string {
  return printJsonString(text).replace(
    /[\ud800-\udfff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** JSON as Spark copies it: with no spaces, each fraction read and written as a double, and surrogates escaped. */
export function printJson(json: Json, quote = copyString): string {
  if (typeof json === "string") return quote(json);
  if (json === null || typeof json === "boolean") return String(json);
  if (json.kind === "array") return `[${json.items.map((item) => printJson(item, quote))}]`;
  if (json.kind === "object")
    return `{${json.entries.map(([key, value]) => `${quote(key)}:${printJson(value, quote)}`)}}`;
  if (json.kind === "integer") return String(BigInt(json.text));
  const number = doubleOf(json.text);
  return Number.isFinite(number) ? javaFloatText(number, T.double) : `"${number}"`;
}

/** A string's own text, or any other value's JSON. */
export function textOfJson(json: Json): string {
  return typeof json === "string" ? wellFormed(json) : printJson(json);
}
