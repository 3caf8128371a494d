import { stringLiteralText } from "./print.js";
import { type Token, tokenize } from "./tokenizer.js";

/** Whether what has been typed into a shell ends with a semicolon that is in no string and no comment. */
export function inputState(text: string): "empty" | "unfinished" | "finished" {
  let last: Token | undefined;
  try {
    last = tokenize(text).at(-2);
  } catch {
    // The tokenizer fails only on a string, a name or a comment that is still open.
    return "unfinished";
  }
  if (!last) return "empty";
  return last.key === ";" ? "finished" : "unfinished";
}

/** Finished input without its comments and line breaks, meaning the same. */
export function onOneLine(text: string): string {
  const tokens = tokenize(text).slice(0, -1);
  const pieces = tokens.map(({ kind, value, start, end }, index) => {
    const gap = index > 0 && tokens[index - 1].end < start ? " " : "";
    const written = text.slice(start, end);
    return (
      gap + (kind === "string" && written.includes("\n") ? stringLiteralText(value).replaceAll("\n", "\\n") : written)
    );
  });
  return pieces.join("");
}
