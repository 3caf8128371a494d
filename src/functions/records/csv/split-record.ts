import type { CsvOptions } from "./options.js";

type Field = readonly [value: string | null, end: number];

function skipBlanks(text: string, from: number, { sep }: CsvOptions): number {
  let at = from;
  while (text[at] <= " " && !text.startsWith(sep, at)) at++;
  return at;
}

function unquoted(text: string, from: number, options: CsvOptions, prefix = ""): Field {
  const found = text.indexOf(options.sep, from);
  const end = found < 0 ? text.length : found;
  let last = end;
  while (options.ignoreTrailingWhiteSpace && last > from && text[last - 1] <= " ") last--;
  return [prefix + text.slice(from, last) || null, end];
}

/** A quote that does not end the field makes it an unquoted one, which keeps its quotes and runs to the next separator. */
function quoted(text: string, from: number, options: CsvOptions): Field {
  const { quote, escape: escaping, sep, emptyValue } = options;
  let value = "";
  for (let at = from; at < text.length; at++) {
    const [character, next] = [text[at], text[at + 1]];
    if (character === escaping && (next === quote || next === escaping)) value += text[++at];
    else if (character !== quote || next === quote) value += character;
    else {
      const end = skipBlanks(text, at + 1, options);
      if (end === text.length || text.startsWith(sep, end)) return [value || emptyValue, end];
      return unquoted(text, end + 1, options, quote + value + text.slice(at, end + 1));
    }
  }
  return [from === text.length ? quote : value || emptyValue, text.length];
}

/** The fields of a record, in which a line break is an ordinary character. An empty field with no quotes is null. */
export function splitRecord(text: string, options: CsvOptions): (string | null)[] {
  const fields: (string | null)[] = [];
  for (let at = 0; at <= text.length; ) {
    if (options.ignoreLeadingWhiteSpace) at = skipBlanks(text, at, options);
    const [value, end] = text[at] === options.quote ? quoted(text, at + 1, options) : unquoted(text, at, options);
    fields.push(value);
    at = end + options.sep.length;
  }
  return fields;
}
