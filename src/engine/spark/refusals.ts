import { MillraceError } from "../../errors/millrace-error.js";
import type { Origin } from "../../errors/origin.js";

/** Refuses, by name, something that works only in this process. `what` starts the sentence. */
export function notOnCluster(what: string, alternative: string, origin?: Origin): MillraceError {
  return new MillraceError("UNSUPPORTED_FEATURE.ON_CLUSTER", `${what} cannot run on a Spark cluster. ${alternative}`, {
    origin,
  });
}

export function javaScriptFunction(name: string, origin?: Origin): MillraceError {
  const what = ["map", "flatMap", "filter"].includes(name)
    ? `${name}() with a JavaScript function`
    : `The JavaScript function \`${name}\``;
  return notOnCluster(what, "Write it with the built-in functions or in SQL, or collect() the rows first.", origin);
}

/** For a step of a plan that Spark has no counterpart of. */
export function unknownStep({ kind, origin }: { readonly kind: string; readonly origin?: Origin }): MillraceError {
  return notOnCluster(`The step \`${kind}\``, "Write it with DataFrame operations, or run without `remote`.", origin);
}
