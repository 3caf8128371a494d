import path from "node:path";
import { fileURLToPath } from "node:url";
import { redactSource } from "./redact.js";

/** Where the user wrote something: a stretch of SQL text, or a call in their program. */
export type Origin =
  | { readonly kind: "sql"; readonly text: string; readonly offset: number; readonly length: number }
  | { readonly kind: "call"; readonly trace: { readonly stack?: string } };

/** Records the caller. The stack is turned into text only if an error asks for it. */
export function callOrigin(): Origin {
  const trace = {};
  Error.captureStackTrace(trace, callOrigin);
  return { kind: "call", trace };
}

export function describeOrigin(origin: Origin): string | undefined {
  return origin.kind === "sql"
    ? pointAt(redactSource(origin.text), origin.offset, origin.length)
    : userFrame(origin.trace.stack);
}

const EXCERPT_RADIUS = 80;

function pointAt(text: string, offset: number, length: number): string {
  const before = text.slice(0, offset);
  const lineStart = before.lastIndexOf("\n") + 1;
  const from = Math.max(lineStart, offset - EXCERPT_RADIUS);
  const [rest] = text.slice(offset, offset + EXCERPT_RADIUS).split(/\r?\n/);
  const excerpt = (text.slice(from, offset) + rest).replaceAll("\t", " ");
  const marker = " ".repeat(offset - from) + "^".repeat(Math.max(1, Math.min(length, rest.length)));
  return `At line ${before.split("\n").length}, column ${offset - lineStart + 1}:\n  ${excerpt}\n  ${marker}`;
}

function userFrame(stack = ""): string | undefined {
  const here = path.dirname(fileURLToPath(import.meta.url));
  // This file runs either from src/errors/ or bundled into dist/, and a source map may show the one as the other.
  const root = path.resolve(here, path.basename(here) === "errors" ? "../.." : "..");
  const ours = ["src", "dist", "connectors", "checkpoints"].map((folder) => path.join(root, folder, path.sep));
  for (const line of stack.split("\n")) {
    const [, location, position] = /^\s+at (?:.*? \()?(?:async )?(.+?)(:\d+:\d+)\)?$/.exec(line) ?? [];
    if (!location || location.startsWith("node:")) continue;
    const file = location.startsWith("file:") ? fileURLToPath(location) : location;
    if (!ours.some((folder) => file.startsWith(folder))) return `At ${file}${position}`;
  }
  return undefined;
}
