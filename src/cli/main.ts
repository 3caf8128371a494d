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
    usage: "run JOB [--available-now] [-- ARGS]",
    summary: "Runs a .sql, .ts or .js job. Ctrl-C or SIGTERM stops its queries cleanly.",
    load: async () => (await import("./run.js")).run,
  },
  sql: {
    usage: "sql [QUERY] [--format table|csv|json]",
    summary: "Runs SQL statements. With none, it reads standard input, or opens a shell on a terminal.",
    load: async () => (await import("./sql.js")).sql,
  },
  shell: {
    usage: "shell",
    summary: "Opens Node's REPL with spark and F ready.",
    load: async () => (await import("./shell.js")).shell,
  },
};

function help(): string {
  const lines = Object.values(COMMANDS).map(({ usage, summary }) => `  millrace ${usage}\n      ${summary}\n`);
  return `Usage:\n${lines.join("")}`;
}

async function main([name = "--help", ...args]: string[]): Promise<void> {
  const own = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  if (["--help", "-h", "help"].includes(name) || own.includes("--help")) {
    process.stdout.write(help());
  } else if (Object.hasOwn(COMMANDS, name)) {
    await (await COMMANDS[name].load())(args);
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
