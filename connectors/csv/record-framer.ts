import { type Line, LONGEST_RECORD } from "../lines/read-lines.js";
import type { FileOptions } from "./options.js";
import { RecordSyntax } from "./record-syntax.js";

export interface Frame {
  /** The number of its first line, from 1. */
  readonly line: number;
  readonly text: string;
  /** Left out if the text has no quote. */
  readonly syntax?: RecordSyntax;
  readonly quoting: "sound" | "irregular" | "unclosed";
}

/** A quote that opens a field which goes on over more lines than this is taken as never closed. */
const MOST_LINES_IN_FIELD = 100_000;

/** Joins lines into records. A quote that is never properly closed costs its own line and no other. */
export class RecordFramer {
  readonly #options: FileOptions;
  readonly #width: number | undefined;
  /** The one that last fitted comes first. */
  #syntaxes: readonly RecordSyntax[];
  #waiting: readonly Line[] = [];
  #lineNumber = 1;

  /** `width` is how many fields a record should have, which settles the readings that quotes leave open. */
  constructor(options: FileOptions, width: number | undefined) {
    this.#options = options;
    this.#width = width;
    const escapes = options.escape === undefined ? [options.quote, "\\"] : [options.escape];
    this.#syntaxes =
      options.quote === "" ? [] : escapes.map((mark) => new RecordSyntax(options.sep, options.quote, mark));
  }

  /** The records that these lines complete. Blank lines, comments and the lines above the table are skipped. */
  push(more: readonly Line[], last: boolean): Frame[] {
    const lines = this.#waiting.concat(more);
    const { quote, comment, skipRows } = this.#options;
    const frames: Frame[] = [];
    let index = 0;
    while (index < lines.length) {
      const [text] = lines[index];
      const line = this.#lineNumber + index;
      if (line <= skipRows || /^[\0- ]*$/.test(text) || (comment && text.startsWith(comment))) {
        index++;
      } else if (quote === "" || !text.includes(quote)) {
        frames.push({ line, text, quoting: "sound" });
        index++;
      } else {
        const framed = this.#frameQuoted(lines, index, last);
        if (!framed) break;
        frames.push({ line, ...framed.frame });
        index += framed.lines;
      }
    }
    this.#waiting = lines.slice(index);
    this.#lineNumber += index;
    return frames;
  }

  /** Undefined if the answer depends on lines that have not been read. */
  #frameQuoted(
    lines: readonly Line[],
    first: number,
    last: boolean,
  ): { frame: Omit<Frame, "line">; lines: number } | undefined {
    const [text] = lines[first];
    const shapes = this.#syntaxes.map((syntax) => ({ syntax, ...syntax.measure(text) }));
    const sound = (syntax: RecordSyntax, count: number): { frame: Omit<Frame, "line">; lines: number } => {
      this.#syntaxes = [syntax, ...this.#syntaxes.filter((other) => other !== syntax)];
      const joined = lines
        .slice(first, first + count)
        .map(([part, end], index) => (index < count - 1 ? part + end : part));
      return { frame: { text: joined.join(""), syntax, quoting: "sound" }, lines: count };
    };
    const fitting = shapes.find(({ state, width }) => state === "complete" && this.#fits(width));
    if (fitting) return sound(fitting.syntax, 1);
    for (const { syntax, state, width } of this.#options.multiLine ? shapes : []) {
      const count = state === "open" ? this.#linesToClose(syntax, lines, first, width) : 0;
      if (count === undefined && !last) return undefined;
      if (count) return sound(syntax, count);
    }
    const { syntax, state } = shapes.find((shape) => shape.state === "complete") ?? shapes[0];
    const quoting = ({ complete: "sound", open: "unclosed", irregular: "irregular" } as const)[state];
    return { frame: { text, syntax, quoting }, lines: 1 };
  }

  /** How many lines the record takes, 0 if they make no good record, or undefined if the lines run out. */
  #linesToClose(syntax: RecordSyntax, lines: readonly Line[], first: number, firstWidth: number): number | undefined {
    let width = firstWidth;
    let length = 0;
    for (let index = first + 1; index < lines.length; index++) {
      const [text] = lines[index];
      length += text.length;
      if (length > LONGEST_RECORD || index - first > MOST_LINES_IN_FIELD) return 0;
      if (!text.includes(syntax.quote)) continue;
      // The line starts inside a quoted field, as it would if it began with the quote.
      const shape = syntax.measure(`${syntax.quote}${text}`);
      width += shape.width - 1;
      if (shape.state !== "open") return shape.state === "complete" && this.#fits(width) ? index - first + 1 : 0;
    }
    return undefined;
  }

  #fits(width: number): boolean {
    return this.#width === undefined || width === this.#width;
  }
}
