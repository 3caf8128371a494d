import fs from "node:fs";
import { type AccessRules, checkAccessRules } from "../contracts/access.js";
import type { Address } from "../contracts/listening.js";
import { option, parseOption } from "../contracts/options.js";
import { MillraceError, messageOf } from "../errors/millrace-error.js";

const PORT = option.integer("The port. With 0, the system chooses one.", 4040, 0, 65535);

/** The flags of every command that serves the web page. No flag takes the token itself, since `ps` would show it. */
export const serverFlags = {
  host: { type: "string" },
  port: { type: "string" },
  "token-file": { type: "string" },
} as const;

export function addressOf(flags: { readonly [Name in keyof typeof serverFlags]?: string }): Address & AccessRules {
  const { host = "127.0.0.1", port, "token-file": file } = flags;
  const token = file === undefined ? process.env.MILLRACE_TOKEN || undefined : readToken(file);
  checkAccessRules({ host, token }, "Set MILLRACE_TOKEN, or give --token-file.");
  return { host, port: port === undefined ? PORT.fallback : parseOption("--port", PORT, port), token };
}

function readToken(file: string): string {
  try {
    return fs.readFileSync(file, "utf8").trim();
  } catch (error) {
    throw new MillraceError("IO_ERROR", `Cannot read the token: ${messageOf(error)}.`);
  }
}
