// Module hooks for a job, which run on Node's loader thread.
import { existsSync, readFileSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import type { Message } from "esbuild";

interface Urls {
  readonly job: string;
  readonly millrace: string;
}

const TYPESCRIPT = /^file:.*\.m?ts$/;
let urls: Urls;

export const initialize: InitializeHook<Urls> = (given) => {
  urls = given;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  // A job's `millrace` is the one that runs it, so the job needs no install of its own and its queries can be stopped.
  if (specifier === "millrace") return { url: urls.millrace, format: "module", shortCircuit: true };
  const { parentURL = "" } = context;
  if (!TYPESCRIPT.test(parentURL) || !specifier.startsWith(".")) return next(specifier, context);
  // TypeScript imports `./a.ts` as "./a.js" or "./a".
  const spellings = [specifier.replace(/js$/, "ts"), `${specifier}.ts`, `${specifier}/index.ts`].filter((name) =>
    name.endsWith("ts"),
  );
  return next(spellings.find((name) => existsSync(new URL(name, parentURL))) ?? specifier, context);
};

/** A job needs top-level await, so it and its TypeScript are modules whatever the nearest package.json says. */
export const load: LoadHook = async (url, context, next) => {
  const isTypeScript = TYPESCRIPT.test(url);
  if (!isTypeScript && url !== urls.job) return next(url, context);
  const text = readFileSync(new URL(url), "utf8");
  return {
    format: "module",
    source: isTypeScript ? await compile(text, fileURLToPath(url)) : text,
    shortCircuit: true,
  };
};

async function compile(text: string, file: string): Promise<string> {
  const { transform, formatMessages } = await import("esbuild");
  try {
    return (
      await transform(text, {
        loader: "ts",
        target: `node${process.versions.node}`,
        sourcefile: file,
        sourcemap: "inline",
      })
    ).code;
  } catch (error) {
    const { errors } = error as { readonly errors?: Message[] };
    if (!errors) throw error;
    // Only plain fields cross from this thread, so `run` makes the MillraceError.
    throw Object.assign(new SyntaxError((await formatMessages(errors, { kind: "error" })).join("").trimEnd()), {
      code: "JOB_SYNTAX_ERROR",
    });
  }
}
