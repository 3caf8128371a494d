// A terminal obeys the control characters that it is sent, so text that may come from data shows them as escapes.

/** Spark's `show()` spells these so, and prints the others as they are. */
const NAMED: Readonly<Record<string, string>> = {
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\f": "\\f",
  "\b": "\\b",
  "\v": "\\v",
  "\x07": "\\a",
};

function escaped(character: string): string {
  return NAMED[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** For a value that has to stay on one line. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, escaped);
}

/** For a message, which keeps its line feeds and tabs. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, escaped);
}

/** Node prints an uncaught error's causes by their stacks, which repeat their messages. The messages stay as they are. */
export function makeStacksPrintable(error: unknown): void {
  const met = new Set<unknown>();
  for (let link = error; link instanceof Error && !met.has(link); link = link.cause) {
    met.add(link);
    if (typeof link.stack === "string") Reflect.set(link, "stack", printable(link.stack));
  }
}
