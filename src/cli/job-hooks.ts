// Module hooks for a job, which run on Node's loader thread.
import type { InitializeHook, ResolveHook } from "node:module";

let packageUrl = "";

export const initialize: InitializeHook<string> = (url) => {
  packageUrl = url;
};

/** A job's `millrace` is the one that runs it, so a job needs no install of its own and its queries can be stopped. */
export const resolve: ResolveHook = (specifier, context, next) =>
  specifier === "millrace" ? { url: packageUrl, format: "module", shortCircuit: true } : next(specifier, context);
