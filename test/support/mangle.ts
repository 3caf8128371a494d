import { MillraceError } from "../../src/errors/millrace-error.js";
import { seededRandom } from "./random.js";

/** `MILLRACE_SEED` chooses other inputs for the seeded tests, and `MILLRACE_FUZZ` multiplies their number. */
export const SEED = Number(process.env.MILLRACE_SEED ?? 1);
export const FUZZ = Number(process.env.MILLRACE_FUZZ ?? 1);

/** Seeded choices, and seeded damage to lists and bytes. */
export function mangler(seed = SEED) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (choices) => choices[below(choices.length)];
  return {
    random,
    below,
    pick,
    /** A few items are dropped, replaced from the pool, or repeated. */
    mangle(items, pool) {
      const result = [...items];
      for (let edits = 1 + below(3); edits > 0; edits--) {
        const at = below(result.length);
        const added = pick([[], [pick(pool)], [pick(pool)], result.slice(at, at + 1 + below(4))]);
        result.splice(at, below(3), ...added);
      }
      return result;
    },
  };
}

/** What `work` lets out that no input should cause: an error that is not ours, or one that says that we have a bug. */
export async function foreignError(work) {
  try {
    await work();
    return undefined;
  } catch (error) {
    return error instanceof MillraceError && error.code !== "INTERNAL_ERROR"
      ? undefined
      : `${error} ${error.cause ?? ""}`;
  }
}
