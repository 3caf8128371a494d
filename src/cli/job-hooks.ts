// Module hooks for a job, which run on Node's loader thread.
import { existsSync, readFileSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import type { Sources } from "../daemon/job-messages.js";
import { compile, meaningsOf, TYPESCRIPT } from "./typescript.js";

export interface HookData {
  /** These two are URLs. */
  readonly job: string;
  readonly millrace: string;
  /** Modules that are not to be read from disk. */
  readonly sources: Sources;
}

let data: HookData;

export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  // A job's `millrace` is the one that runs it, so the job needs no install of its own and its queries can be stopped.
  if (specifier === "millrace") return { url: data.millrace, format: "module", shortCircuit: true };
  const { parentURL = "" } = context;
  const isRelative = specifier.startsWith(".") && parentURL.startsWith("file:");
  const meanings = isRelative ? meaningsOf(specifier, parentURL) : [specifier];
  const url = meanings.find((meaning) => Object.hasOwn(data.sources, meaning));
  if (url) return { url, format: "module", shortCircuit: true };
  return next(meanings.slice(0, -1).find((meaning) => existsSync(new URL(meaning))) ?? specifier, context);
};

/** A job needs top-level await, so it and its TypeScript are modules whatever the nearest package.json says. */
export const load: LoadHook = async (url, context, next) => {
  if (Object.hasOwn(data.sources, url)) return { format: "module", source: data.sources[url], shortCircuit: true };
  const isTypeScript = TYPESCRIPT.test(url);
  if (!isTypeScript && url !== data.job) return next(url, context);
  const text = readFileSync(new URL(url), "utf8");
  return {
    format: "module",
    source: isTypeScript ? await compile(text, fileURLToPath(url)) : text,
    shortCircuit: true,
  };
};
