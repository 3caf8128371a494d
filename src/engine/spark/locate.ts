// Spark says where an error is in the SQL that we wrote, or not at all. These find the user's own place for it.
import type { Origin } from "../../errors/origin.js";
import type { Relation } from "../../plan/relation.js";
import { writtenInputsOf } from "../../plan/traversal.js";
import type { Cluster } from "./cluster.js";
import { quotedPath } from "./sql/literals.js";
import { SparkError } from "./wire/errors.js";

/** Each step of the search is a request. */
const MOST_STEPS = 50;

/** Points an error in a plan's analysis at the first step that fails in the same way. */
export async function locateIn(plan: Relation, error: unknown, cluster: Cluster): Promise<unknown> {
  if (!(error instanceof SparkError) || !error.inAnalysis) return error;
  const failsAlike = async (input: Relation): Promise<boolean> => {
    try {
      await cluster.schemaOf(await cluster.translate(input));
      return false;
    } catch (other) {
      return other instanceof SparkError && other.code === error.code;
    }
  };
  let [step, origin] = [plan, plan.origin];
  const waiting = step.kind === "withViews" ? [] : writtenInputsOf(step);
  for (let count = 0, next = waiting.shift(); next && count < MOST_STEPS; count++, next = waiting.shift()) {
    if (!(await failsAlike(next))) continue;
    [step, origin] = [next, next.origin ?? origin];
    waiting.splice(0, waiting.length, ...(step.kind === "withViews" ? [] : writtenInputsOf(step)));
  }
  return error.locate(
    step.kind === "withViews" ? (placeOfName(step.input, error.subject) ?? step.input.origin ?? origin) : origin,
  );
}

/** Where a parsed query first has a column, a table or a function of that name. */
function placeOfName(query: Relation, subject = ""): Origin | undefined {
  const places: Extract<Origin, { kind: "sql" }>[] = [];
  const nodes = new Set<object>([query]);
  for (const node of nodes) {
    const { kind, path, name, origin } = node as {
      kind?: string;
      path?: string[];
      name?: string | string[];
      origin?: Origin;
    };
    if (kind === "literal" || origin?.kind === "call") continue;
    const written = ["column", "table", "call"].includes(kind ?? "") && quotedPath([path ?? name ?? ""].flat());
    if (written && origin && `.${subject}`.toLowerCase().endsWith(`.${written}`.toLowerCase())) places.push(origin);
    for (const child of Object.values(node)) if (typeof child === "object" && child !== null) nodes.add(child);
  }
  return places.sort((a, b) => a.offset - b.offset)[0];
}
