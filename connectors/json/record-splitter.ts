import type { JsonDialect } from "../../src/plan/json-text.js";

export interface JsonRecord {
  /** The number of its first line, from 1. */
  readonly line: number;
  readonly text: string;
}

/**
 * Cuts JSON text into records, without parsing them: each top-level value is one, and so is each element of a top-level
 * array. The text comes in chunks, so an array may be larger than memory.
 */
export class RecordSplitter {
  readonly #dialect: JsonDialect;
  #line = 1;
  #inArray = false;
  #depth = 0;
  /** What ends the string or the comment that we are in. */
  #closer: '"' | "'" | "\n" | "*/" | undefined;
  /** The character before, unless it has been used up as part of an escape or of a comment's mark. */
  #previous = "";
  /** The record that has begun, with its text from earlier chunks. */
  #open: JsonRecord | undefined;

  constructor(dialect: JsonDialect) {
    this.#dialect = dialect;
  }

  get pendingLength(): number {
    return this.#open?.text.length ?? 0;
  }

  /** The records that end in this chunk. */
  push(chunk: string): JsonRecord[] {
    const records: JsonRecord[] = [];
    let start = 0;
    const close = (end: number): void => {
      if (this.#open) records.push({ line: this.#open.line, text: this.#open.text + chunk.slice(start, end) });
      this.#open = undefined;
    };
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at];
      if (character === "\n") this.#line++;
      if (this.#skips(character)) continue;
      if (this.#depth === 0) {
        const isBracket = character === (this.#inArray ? "]" : "[");
        if (isBracket) this.#inArray = !this.#inArray;
        if (isBracket || character === "," || character === "\n" || character === "\r") {
          close(at);
          continue;
        }
        if (character === "{") close(at);
        if (!this.#open && character !== " " && character !== "\t") {
          this.#open = { line: this.#line, text: "" };
          start = at;
        }
      }
      if (character === '"' || (character === "'" && this.#dialect.allowSingleQuotes)) this.#closer = character;
      else if (character === "{" || character === "[") this.#depth++;
      else if ((character === "}" || character === "]") && this.#depth > 0 && --this.#depth === 0) close(at + 1);
    }
    if (this.#open) this.#open = { line: this.#open.line, text: this.#open.text + chunk.slice(start) };
    return records;
  }

  /** What is left when the text ends. An array that was never closed leaves its bracket, which is a malformed record. */
  finish(): JsonRecord[] {
    if (this.#open) return [this.#open];
    return this.#inArray ? [{ line: this.#line, text: "[" }] : [];
  }

  /** Whether the character belongs to a string or a comment. */
  #skips(character: string): boolean {
    const previous = this.#previous;
    this.#previous = character;
    if (this.#closer === undefined) {
      if (!this.#dialect.allowComments) return false;
      if (previous !== "/" || (character !== "/" && character !== "*")) return character === "/";
      this.#closer = character === "/" ? "\n" : "*/";
    } else if (previous !== "\\" || this.#closer === "\n" || this.#closer === "*/") {
      if (character !== this.#closer && !(this.#closer === "*/" && previous + character === "*/")) return true;
      this.#closer = undefined;
    }
    this.#previous = "";
    return true;
  }
}
