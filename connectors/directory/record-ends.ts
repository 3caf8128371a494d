// Where the whole records of a file that is still being written end.
import { readRange } from "../../src/contracts/disk.js";
import { option, readOptions } from "../../src/contracts/options.js";
import type { ReadRequest } from "../../src/plan/relation.js";

/** The options of the formats that decide what ends a record. */
const FRAMING_OPTIONS = {
  lineSep: option.text("", undefined),
  encoding: option.text("", "", ["charset"]),
  quote: option.text("", '"'),
  escape: option.text("", undefined),
  sep: option.text("", ",;\t|", ["delimiter"]),
  multiLine: option.flag("", undefined),
  wholetext: option.flag("", false),
};

export interface Framing {
  /** Undefined for LF, CRLF or CR. */
  readonly lineSep?: string;
  readonly encoding: string;
  /** Set if a line end between quotes is part of a value. */
  readonly quoting?: { readonly quote: string; readonly escape?: string; readonly separators: string };
}

/** Undefined if a file can only be read as a whole. */
export function framingOf({ format, options }: ReadRequest): Framing | undefined {
  const {
    lineSep,
    encoding,
    quote,
    escape: escaping,
    sep,
    multiLine,
    wholetext,
  } = readOptions(FRAMING_OPTIONS, options);
  switch (format.toLowerCase()) {
    case "csv": {
      const separators = sep.replace("\\t", "\t");
      return { lineSep, encoding, quoting: multiLine === false ? undefined : { quote, escape: escaping, separators } };
    }
    case "json":
    case "geojson":
      return multiLine ? undefined : { lineSep, encoding };
    case "text":
      return wholetext ? undefined : { lineSep, encoding };
    default:
      return undefined;
  }
}

export interface RecordEnds {
  /** After the last line end. */
  readonly lines: number;
  /** After the last line end that is not between quotes. */
  readonly records: number;
}

const READ_BYTES = 2 ** 20;
/** Shows the rest of a line end that starts in one stretch and ends in the next. */
const OVERLAP_BYTES = 64;

/** How many bytes a character's code unit has, and how to get a string of them. */
interface Units {
  readonly width: number;
  decode(bytes: Buffer): string;
}

async function unitsOf(file: string, encoding: string): Promise<Units> {
  const head = await readRange(file, 0, 2);
  const isWide = /^utf-?16/i.test(encoding);
  const even = (bytes: Buffer): Buffer => bytes.subarray(0, bytes.length - (bytes.length % 2));
  if (head.toString("hex") === "fffe" || head[1] === 0 || (isWide && /le$/i.test(encoding)))
    return { width: 2, decode: (bytes) => even(bytes).toString("utf16le") };
  if (head.toString("hex") === "feff" || head[0] === 0 || isWide)
    return { width: 2, decode: (bytes) => even(bytes).swap16().toString("utf16le") };
  return { width: 1, decode: (bytes) => bytes.toString("latin1") };
}

/** `start` is the start of a record, and is what both ends are if no line ends before `end`. */
export async function recordEndsIn(file: string, start: number, end: number, framing: Framing): Promise<RecordEnds> {
  const { width, decode } = await unitsOf(file, framing.encoding);
  const { lineSep, quoting } = framing;
  const ending = inUnits(lineSep, width);
  const quotes = quoting && new Quotes(quoting);
  let [lines, records] = [start, start];
  for (let position = start; position < end; position += READ_BYTES) {
    const text = decode(await readRange(file, position, Math.min(end, position + READ_BYTES + OVERLAP_BYTES)));
    for (let index = 0; index < Math.min(text.length, READ_BYTES / width); index++) {
      quotes?.take(text[index]);
      const length = lineEndAt(text, index, ending);
      if (length === 0) continue;
      lines = position + (index + length) * width;
      if (!quotes?.open) records = lines;
    }
  }
  return { lines, records };
}

/** A last line that was read before it had its end. */
export interface OpenLine {
  /** What was read of it, and what was added. Each is cut short if it is long. */
  readonly halves: readonly [read: string, added: string];
  /** Where the next line starts. */
  readonly next: number;
}

const LONGEST_HALF = 2 ** 16;

/** The line that was still open at `start`, when the file ended there. Now it ends at `end`. */
export async function lineOpenAt(
  file: string,
  start: number,
  end: number,
  { encoding, lineSep }: Framing,
): Promise<OpenLine | undefined> {
  const { width, decode } = await unitsOf(file, encoding);
  const ending = inUnits(lineSep, width);
  const asText = (text: string): string =>
    (width === 1 ? Buffer.from(text, "latin1").toString() : text).replace(/^\uFEFF/, "");
  const before = decode(await readRange(file, Math.max(0, start - LONGEST_HALF), start));
  const read = asText(before.split(ending ?? /[\r\n]/).at(-1) ?? "");
  if (read === "") {
    const splitsCrLf = !ending && before.endsWith("\r") && decode(await readRange(file, start, start + width)) === "\n";
    return splitsCrLf ? { halves: ["", ""], next: start + width } : undefined;
  }
  let added: string | undefined;
  for (let position = start; position < end; position += READ_BYTES) {
    const text = decode(await readRange(file, position, Math.min(end, position + READ_BYTES + OVERLAP_BYTES)));
    const found = ending ?? /\r\n?|\n/.exec(text)?.[0];
    const index = found === undefined ? -1 : text.indexOf(found);
    added ??= asText(text.slice(0, Math.min(LONGEST_HALF, index < 0 ? text.length : index)));
    if (found && index >= 0 && index * width < READ_BYTES)
      return { halves: [read, added], next: position + (index + found.length) * width };
  }
  return { halves: [read, added ?? ""], next: end };
}

function inUnits(text: string | undefined, width: number): string | undefined {
  return width === 1 && text ? Buffer.from(text).toString("latin1") : text;
}

/** A CR at the very end does not count, since its LF may be yet to come. */
function lineEndAt(text: string, index: number, ending: string | undefined): number {
  if (ending) return text.startsWith(ending, index) ? ending.length : 0;
  return text[index] === "\n" || (text[index] === "\r" && (text[index + 1] ?? "\n") !== "\n") ? 1 : 0;
}

/** Follows whether CSV text is inside a quoted value. A quote in the middle of a plain value opens nothing. */
class Quotes {
  open = false;
  readonly #syntax: NonNullable<Framing["quoting"]>;
  #mayOpen = true;
  #escaped = false;

  constructor(syntax: NonNullable<Framing["quoting"]>) {
    this.#syntax = syntax;
  }

  take(character: string): void {
    const { quote, escape: escaping, separators } = this.#syntax;
    if (this.#escaped) this.#escaped = false;
    else if (character === quote) this.open = !this.open && this.#mayOpen;
    else if (this.open) this.#escaped = character === escaping;
    else this.#mayOpen = character === "\n" || character === "\r" || separators.includes(character);
  }
}
