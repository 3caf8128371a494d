import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { READ_OPTIONS } from "../../connectors/csv/options.js";
import { RecordFramer } from "../../connectors/csv/record-framer.js";
import { RecordSyntax } from "../../connectors/csv/record-syntax.js";
import { RecordSplitter } from "../../connectors/json/record-splitter.js";
import { lenientDecoder } from "../../connectors/lines/decoders.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/index.js";
import { JSON_DIALECT } from "../../src/plan/json-text.js";
import { seededRandom } from "../support/random.js";
import { fileReading } from "./support.js";

const { frame } = fileReading();

/** MILLRACE_FUZZ_ROUNDS and MILLRACE_FUZZ_SEED choose a longer or another run of the readers. */
const ROUNDS = Number(process.env.MILLRACE_FUZZ_ROUNDS ?? 12);
const random = seededRandom(Number(process.env.MILLRACE_FUZZ_SEED ?? 6));
const below = (limit) => Math.floor(random() * limit);
const pick = (choices) => choices[below(choices.length)];
const textOf = (pieces, most) => Array.from({ length: below(most) }, () => pick(pieces)).join("");

const COMMON = ['"', '"', "\n", "\n", "\r\n", "\r", " ", "\\", "\0", "\uFEFF", "é", "😀", "1", "1.234", "13/01/2025"];
const PIECES = {
  csv: [...COMMON, ",", ",", ",", ";", "\t", '""', "a", "b", "1,5", "sep=;\n", "#", "45720", "(", "-", "1e999", "```"],
  json: [
    ...COMMON,
    "{",
    "}",
    "[",
    "]",
    ":",
    ",",
    '"a"',
    '{"a":1}\n',
    '{"b":"3.4.2025"}\n',
    "'",
    "/*",
    "1.0",
    "\\ud800",
  ],
  text: COMMON,
};
const OPTIONS = {
  csv: [
    {},
    { header: true },
    { header: true, sep: ";" },
    { multiLine: false },
    { escape: "\\" },
    { comment: "#" },
    { locale: "de" },
  ],
  json: [{}, { multiLine: true }, { allowComments: true }],
  text: [{}, { wholetext: true }, { lineSep: "1." }, { encoding: "utf-16" }],
};

function savedSomehow(text) {
  const bytes = Buffer.from(text, pick(["utf8", "utf8", "utf8", "latin1", "utf16le"]));
  const stored = random() < 0.1 ? gzipSync(bytes) : bytes;
  if (random() < 0.2) stored[below(stored.length)] = below(256);
  return random() < 0.2 ? stored.subarray(0, below(stored.length)) : stored;
}

function inChunks(whole, push) {
  const cuts = [0, below(whole.length + 1), below(whole.length + 1), whole.length].sort((a, b) => a - b);
  return cuts.slice(1).flatMap((end, index) => push(whole.slice(cuts[index], end)));
}

test("CSV framing gives each line to one record, however the lines are cut into chunks", () => {
  const options = { ...readOptions(READ_OPTIONS, {}), sep: ",", skipRows: 0 };
  for (let round = 0; round < 2000; round++) {
    const lines = Array.from({ length: below(8) }, () => [
      `${pick(["x", '"'])}${textOf(['"', ",", "\\", "a", " "], 7)}`,
      "\n",
    ]);
    const framer = new RecordFramer(options, 2);
    const frames = [...inChunks(lines, (chunk) => framer.push(chunk, false)), ...framer.push([], true)];
    expect(frames.map(({ text }) => `${text}\n`).join("")).toBe(lines.flat().join(""));
  }
});

test("a field with millions of escaped quotes is framed", () => {
  const syntax = new RecordSyntax(",", '"', '"');
  expect(syntax.measure(`1,"${'a""'.repeat(8_000_000)}"`)).toEqual({ state: "complete", width: 2 });
});

test("JSON framing and decoding do not depend on where chunks end", () => {
  for (let round = 0; round < 2000; round++) {
    const text = textOf(PIECES.json, 20);
    const [whole, cut] = [1, 2].map(() => new RecordSplitter({ ...JSON_DIALECT, allowComments: true }));
    expect([...inChunks(text, (chunk) => cut.push(chunk)), ...cut.finish()]).toEqual([
      ...whole.push(text),
      ...whole.finish(),
    ]);
    const decode = lenientDecoder(() => expect.unreachable());
    expect(inChunks(Buffer.from(text), decode).join("") + decode()).toBe(text);
  }
});

test.each(["csv", "json", "text"])("%s of any bytes gives rows or a MillraceError", { timeout: 0 }, async (format) => {
  for (let round = 0; round < ROUNDS; round++) {
    const files = Object.fromEntries(["a", "b", "c"].map((name) => [name, savedSomehow(textOf(PIECES[format], 25))]));
    const typed = {
      schema: pick(["a int, b date", "a double, b string, _corrupt_record string", "a decimal(5,1)", undefined]),
    };
    const mode = pick(["PERMISSIVE", "PERMISSIVE", "DROPMALFORMED", "FAILFAST"]);
    const options = {
      ...pick(OPTIONS[format]),
      ...(format !== "text" && { ...typed, mode }),
      ...(format === "csv" && { inferSchema: true }),
    };
    const outcome = await frame(format, files, options)
      .collectArrays()
      .catch((error) => error);
    const isFine = Array.isArray(outcome) || (outcome instanceof MillraceError && !outcome.code.startsWith("INTERNAL"));
    expect(isFine, `${outcome} ${outcome.cause} from ${JSON.stringify([options, files])}`).toBe(true);
  }
});

test("the bulk reader and the careful reader give the same rows", { timeout: 0 }, async () => {
  const field = () =>
    pick(["a", "", " b", "é", `"${textOf(["a", ",", '""', "\n", " ", "\\"], 4)}"`, pick(["c", 'd"', '"e', '"f"g'])]);
  const record = () => Array.from({ length: pick([2, 2, 2, 2, 2, 2, 1, 3]) }, field).join();
  for (let round = 0; round < ROUNDS; round++) {
    const texts = Array.from({ length: 4 }, () =>
      Array.from({ length: 1 + below(4) }, record).join(pick(["\n", "\r\n"])),
    );
    // No line starts with this comment, but the option rules the bulk reader out.
    const read = (comment) => frame("csv", { ...texts }, { schema: "a string, b string", comment }).collectArrays();
    expect(await read(undefined), JSON.stringify(texts)).toEqual(await read("#"));
  }
});
