#!/usr/bin/env node
import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";

interface Command {
  readonly usage: string;
  readonly summary: string;
  load(): Promise<(args: string[]) => Promise<void>>;
}

const COMMANDS: Readonly<Record<string, Command>> = {
  run: {
    usage: "run JOB [--available-now] [--ui [SERVER FLAGS]] [--history FOLDER] [-- ARGS]",
    summary: "Runs a .sql, .ts or .js job. Ctrl-C or SIGTERM stops its queries cleanly.",
    load: async () => (await import("./run.js")).run,
  },
  daemon: {
    usage:
      "daemon FOLDER [SERVER FLAGS] [--state FOLDER] [--log-format json|text] [--job-memory SIZE] [--hang-timeout SECONDS] [--stop-timeout SECONDS]",
    summary: "Runs and supervises every job in the folder, with a web page on port 4040.",
    load: async () => (await import("./daemon.js")).daemon,
  },
  history: {
    usage: "history [FOLDER] [SERVER FLAGS]",
    summary: "Serves finished runs on port 18080, from a folder of history or of a daemon's jobs.",
    load: async () => (await import("./history-server.js")).history,
  },
  sql: {
    usage: "sql [QUERY] [--format table|csv|json]",
    summary: "Runs SQL statements. With none, it reads standard input, or opens a shell on a terminal.",
    load: async () => (await import("./sql.js")).sql,
  },
  checkpoint: {
    usage: "checkpoint inspect|state|verify PATH [--table NUMBER] [--format table|csv|json]",
    summary: "Describes a stopped query's checkpoint, prints a table of its state, or checks all of it.",
    load: async () => (await import("./checkpoint.js")).checkpoint,
  },
  shell: {
    usage: "shell",
    summary: "Opens Node's REPL with spark, sc and F ready.",
    load: async () => (await import("./shell.js")).shell,
  },
};

function help(): string {
  const lines = Object.values(COMMANDS).map(({ usage, summary }) => `  millrace ${usage}\n      ${summary}\n`);
  const flags = "Server flags: [--port PORT] [--host ADDRESS] [--token-file FILE]";
  return `Usage:\n${lines.join("")}${flags}\nWith --remote sc://HOST:PORT, queries run on a Spark cluster.\n`;
}

/** Takes out `--remote URL`, which any command takes, and sets MILLRACE_REMOTE in its place. */
function withoutRemote(args: readonly string[]): readonly string[] {
  const at = args.findIndex((arg) => /^--remote(=|$)/.test(arg));
  if (at < 0) return args;
  const joined = args[at] !== "--remote";
  const address = joined ? args[at].slice("--remote=".length) : args[at + 1];
  if (!address) throw new MillraceError("INVALID_USAGE", "--remote takes an address such as sc://host:15002.");
  process.env.MILLRACE_REMOTE = address;
  return args.toSpliced(at, joined ? 1 : 2);
}

async function main([name = "--help", ...args]: string[]): Promise<void> {
  const own = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  if (["--help", "-h", "help"].includes(name) || own.includes("--help")) {
    process.stdout.write(help());
  } else if (Object.hasOwn(COMMANDS, name)) {
    await (await COMMANDS[name].load())([...withoutRemote(own), ...args.slice(own.length)]);
  } else {
    throw new MillraceError(
      "INVALID_USAGE",
      `There is no command \`${name}\`.${suggest(name, Object.keys(COMMANDS))}\n${help()}`,
    );
  }
}

// A reader that has seen enough, as `head` has, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit(0);
});

main(process.argv.slice(2)).catch((error: unknown) => {
  const expected = error instanceof MillraceError && !error.code.startsWith("INTERNAL");
  console.error(expected ? error.message : error);
  process.exit(1);
});
