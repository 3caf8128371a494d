/** The paths of `get_json_object`. */
import { type Json, jsonOfKind } from "../../../plan/json-text.js";
import { remembering } from "../../remembering.js";
import { printJson, printJsonString, textOfJson } from "./print.js";

const EVERY = Symbol("[*]");
/** Spark accepts `.*`, and matches nothing with it. */
const NOTHING = Symbol(".*");

/** A key, an index or a wildcard. */
export type PathStep = string | number | typeof EVERY | typeof NOTHING;

/** Undefined if the path is malformed. */
export const parseJsonPath = remembering((path: string): readonly PathStep[] | undefined => {
  if (!path.startsWith("$")) return undefined;
  const step = /\s*(\.\*|\['\*'\])|\.\s*([^.[\s][^.[]*)|\s*\['\s*([^'?\s][^'?]*)'\]|\[(?:(\*)|\s*(\d+))\]/y;
  const steps: PathStep[] = [];
  for (step.lastIndex = 1; step.lastIndex < path.length; ) {
    const [whole, anyKey, dotted, quoted, star, digits] = step.exec(path) ?? [];
    if (!whole) return undefined;
    steps.push(anyKey ? NOTHING : star ? EVERY : (dotted ?? quoted ?? Number(digits)));
  }
  return steps;
});

/** "raw" writes a string with no quotes, and "flat" writes an array's elements in its place. */
type Style = "raw" | "quoted" | "flat";

/** Adds what the path selects to `output`, and tells whether it selected anything. */
function select(
  json: Json,
  path: readonly PathStep[],
  style: Style,
  output: string[],
  quote?: (text: string) => string,
): boolean {
  const [step, ...rest] = path;
  const items = jsonOfKind(json, "array")?.items;
  const countOver = (steps: readonly PathStep[], inner: Style, into: string[], quoting = quote): number =>
    items?.filter((item) => select(item, steps, inner, into, quoting)).length ?? 0;
  if (step === undefined) {
    if (items && style === "flat") return countOver([], style, output) > 0;
    output.push(style === "raw" ? textOfJson(json) : printJson(json, quote));
    return true;
  }
  if (typeof step === "string") {
    const entries = jsonOfKind(json, "object")?.entries ?? [];
    return entries.some(([key, value]) => key === step && value !== null && select(value, rest, style, output, quote));
  }
  if (!items || step === NOTHING) return false;
  if (step !== EVERY)
    return step < items.length && select(items[step], rest, rest[0] === EVERY ? "quoted" : style, output, quote);
  const found: string[] = [];
  const twice = rest[0] === EVERY;
  // What Spark gathers before it knows whether to add brackets keeps its surrogates unescaped.
  const quoting = style === "quoted" ? quote : printJsonString;
  const count = twice
    ? countOver(rest.slice(1), "flat", found)
    : countOver(rest, style === "raw" ? "quoted" : style, found, quoting);
  if (twice || style === "quoted" || count > 1) output.push(`[${found}]`);
  else if (count === 1) output.push(found.join());
  return count > 0;
}

export function selectJson(json: Json, path: readonly PathStep[]): string | null {
  const output: string[] = [];
  return select(json, path, "raw", output) ? output.join(" ") : null;
}
