import type { Readable } from "node:stream";
import type { Level } from "./log.js";

const LONGEST_LINE = 16_384;
/** Past either of these in a second, the job is made to wait, so that its flood cannot occupy the daemon. */
const MOST_LINES = 2000;
const MOST_CHARACTERS = 2 ** 21;

/** Hands on what a job prints, line by line. A message of its session's logger keeps its level and its further lines. */
export function readOutput(stream: Readable, onLine: (text: string, level: Level) => void): void {
  let unfinished = "";
  let second = { start: 0, lines: 0, characters: 0 };

  stream.setEncoding("utf8").on("data", (text: string) => {
    const lines = (unfinished + text).split(/\r?\n/);
    unfinished = lines.pop() ?? "";
    if (unfinished.length > LONGEST_LINE) {
      lines.push(unfinished);
      unfinished = "";
    }
    for (const { text: message, level } of messagesOf(lines)) onLine(message, level ?? "info");

    const now = performance.now();
    if (now - second.start >= 1000) second = { start: now, lines: 0, characters: 0 };
    second.lines += lines.length;
    second.characters += text.length;
    const share = Math.max(second.lines / MOST_LINES, second.characters / MOST_CHARACTERS);
    if (share < 1) return;
    stream.pause();
    setTimeout(() => stream.resume(), second.start + 1000 * Math.min(share, 2) - now).unref();
  });
  stream.on("close", () => unfinished && onLine(unfinished, "info"));
}

function messagesOf(lines: readonly string[]): { text: string; readonly level?: Level }[] {
  const messages: ReturnType<typeof messagesOf> = [];
  for (const line of lines) {
    const [prefix = "", level] = /^millrace (info|warn|error): /.exec(line) ?? [];
    const last = messages.at(-1);
    if (last?.level && /^(At | )/.test(line)) last.text += `\n${line}`;
    else if (line !== "") messages.push({ text: line.slice(prefix.length), level: level as Level | undefined });
  }
  return messages;
}
