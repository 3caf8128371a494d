// A job is loaded as an ES module, so one that is written as CommonJS fails in the same way at every try.
import type { Metafile } from "esbuild";
import { MillraceError } from "../errors/millrace-error.js";

const UNDEFINED_NAME = /^(require|module|exports|__dirname|__filename) is not defined\b/;

export function commonJsError(evidence: string): MillraceError {
  const advice =
    "Write `import` for `require`, `export` for `module.exports`, and `import.meta.dirname` for `__dirname`.";
  return new MillraceError(
    "JOB_USES_COMMONJS",
    `A job is an ES module, but this one uses CommonJS. ${advice}\n${evidence}`,
  );
}

/** A file that also has a module's syntax may never reach its `require`, so only running it can tell. */
export function isCommonJs({ format, imports }: Metafile["inputs"][string]): boolean {
  return format === "cjs" || (format !== "esm" && imports.some(({ kind }) => kind === "require-call"));
}

/** Later releases of Node give a code of their own when the module also has a top-level await. */
export function missedCommonJs(error: unknown): boolean {
  if (!(error instanceof ReferenceError)) return false;
  return UNDEFINED_NAME.test(error.message) || ("code" in error && error.code === "ERR_AMBIGUOUS_MODULE_SYNTAX");
}
