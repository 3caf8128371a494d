// Module hooks for a job, which run on Node's loader thread.
import { readFileSync } from "node:fs";
import type { InitializeHook, ResolveHook } from "node:module";

interface Urls {
  readonly job: string;
  readonly millrace: string;
}

let urls: Urls;

export const initialize: InitializeHook<Urls> = (given) => {
  urls = given;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  // A job's `millrace` is the one that runs it, so the job needs no install of its own and its queries can be stopped.
  if (specifier === "millrace") return { url: urls.millrace, format: "module", shortCircuit: true };
  const resolved = await next(specifier, context);
  // A job needs top-level await, so TypeScript is a module whatever the nearest package.json says.
  const isOwnTypeScript =
    /^file:.*\.ts$/.test(resolved.url) && (resolved.url === urls.job || !resolved.url.includes("/node_modules/"));
  const isJob = resolved.url === urls.job && /^\s*import\s[^(]/m.test(readFileSync(new URL(urls.job), "utf8"));
  return isOwnTypeScript || isJob ? { ...resolved, format: "module" } : resolved;
};
