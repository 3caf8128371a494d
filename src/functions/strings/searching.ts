import { stored } from "../../dialect/numbers.js";
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { unlessNull } from "../collections/lists.js";
import { type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { strictScript } from "./text-script.js";
import { STRING_OR_BINARY, toStringsUnlessBinary } from "./text-sql.js";

/** The index of the nth occurrence from a place, going backwards if n is negative, or -1. Occurrences may overlap. */
function nthIndex(text: string, sought: string, from: number, n: number): number {
  const step = Math.sign(n);
  let found = from - step;
  for (let left = Math.abs(n); left > 0; left--) {
    if (found + step < 0) return -1;
    found = step > 0 ? text.indexOf(sought, found + 1) : text.lastIndexOf(sought, found - 1);
    if (found < 0) break;
  }
  return found;
}

const INSTR = strictScript("instr", [T.string, T.string, T.int, T.int], T.int, (text, sought, start, occurrence) => {
  if (occurrence <= 0) {
    throw new MillraceError(
      "INVALID_PARAMETER_VALUE.OCCURRENCE",
      `The occurrence of \`instr\` counts from 1, but is ${occurrence}.`,
    );
  }
  if (sought === "") return 1;
  const characters = [...text];
  const skipped = start > 0 ? start - 1 : characters.length + start;
  if (start === 0 || skipped < 0) return 0;
  const found = nthIndex(text, sought, characters.slice(0, skipped).join("").length, Math.sign(start) * occurrence);
  return found < 0 ? 0 : [...text.slice(0, found)].length + 1;
});

const SUBSTRING_INDEX = strictScript(
  "substring_index",
  [T.string, T.string, T.int],
  T.string,
  (text, delimiter, count) => {
    if (delimiter === "" || count === 0) return "";
    const found = nthIndex(text, delimiter, count > 0 ? 0 : text.length, count);
    if (found < 0) return text;
    return count > 0 ? text.slice(0, found) : text.slice(found + delimiter.length);
  },
);

const CONTAINS_BYTES = strictScript("contains_bytes", [T.binary, T.binary], T.boolean, (bytes, sought) =>
  Buffer.from(bytes).includes(Buffer.from(sought)),
);

function substringIndex(args: readonly string[], call: SqlCall): string {
  const [text, delimiter] = args;
  const [known, count] = [call.constant(1), call.constant(2)];
  // Splitting finds the same occurrences only if two of them cannot overlap.
  if (typeof known !== "string" || known === "" || known.includes(known[0], 1) || typeof count !== "number") {
    return call.script(SUBSTRING_INDEX, ...args);
  }
  return `array_to_string(string_split(${text}, ${delimiter})[${count < 0 ? `${count}:` : `1:${count}`}], ${delimiter})`;
}

function splitPart(args: readonly string[]): string {
  const [text, delimiter, index] = args;
  const zero = raise(
    T.string,
    "INVALID_INDEX_OF_ZERO",
    "The parts of `split_part` count from 1, or from -1 at the end, but the index is ",
    { sql: index },
    ".",
  );
  const parts = `CASE WHEN ${delimiter} = '' THEN [${text}] ELSE string_split(${text}, ${delimiter}) END`;
  return unlessNull(args, `CASE WHEN ${index} = 0 THEN ${zero} ELSE coalesce((${parts})[${index}], '') END`);
}

function locate([sought, text, start]: readonly string[], call: SqlCall): string {
  if (call.constant(2) === 1) return stored(`strpos(${text}, ${sought})`, T.int);
  const found = `nullif(strpos(substring(${text}, ${start}), ${sought}), 0) + ${start} - 1`;
  const position = `CASE WHEN ${start} < 1 THEN 0 WHEN ${sought} = '' THEN 1 ELSE coalesce(${found}, 0) END`;
  return stored(`CASE WHEN ${start} IS NULL THEN 0 ELSE ${unlessNull([sought, text], position)} END`, T.int);
}

function textTest(
  name: string,
  native: string,
  onBytes: (bytes: string, sought: string, call: SqlCall) => string,
): FunctionDefinition {
  return scalar({
    name,
    parameters: [STRING_OR_BINARY, STRING_OR_BINARY],
    coerce: toStringsUnlessBinary,
    returns: T.boolean,
    sql: ([value, sought], call) =>
      call.types[0].kind === "binary" ? onBytes(value, sought, call) : `${native}(${value}, ${sought})`,
  });
}

export const searchingFunctions: readonly FunctionDefinition[] = [
  textTest("contains", "contains", (bytes, sought, call) => call.script(CONTAINS_BYTES, bytes, sought)),
  textTest("startswith", "starts_with", (bytes, sought) => `starts_with(hex(${bytes}), hex(${sought}))`),
  textTest("endswith", "ends_with", (bytes, sought) => `ends_with(hex(${bytes}), hex(${sought}))`),
  scalar({
    name: "instr",
    parameters: [T.string, T.string, optional(T.int), optional(T.int)],
    coerce: (args, build) => (args.length === 3 ? [...args, build.literal(1, T.int)] : args),
    returns: T.int,
    sql: (args, call) =>
      args.length === 2 ? stored(`strpos(${args.join(", ")})`, T.int) : call.script(INSTR, ...args),
  }),
  scalar({
    name: "locate",
    aliases: ["position"],
    parameters: [T.string, T.string, optional(T.int, 1)],
    returns: T.int,
    nullable: ({ args }) => args[0].nullable || args[1].nullable,
    sql: locate,
  }),
  scalar({
    name: "find_in_set",
    parameters: [T.string, T.string],
    returns: T.int,
    sql: ([sought, list]) =>
      unlessNull([sought, list], `coalesce(list_position(string_split(${list}, ','), ${sought}), 0)`),
  }),
  scalar({ name: "substring_index", parameters: [T.string, T.string, T.int], returns: T.string, sql: substringIndex }),
  scalar({ name: "split_part", parameters: [T.string, T.string, T.int], returns: T.string, sql: splitPart }),
];
