import { MillraceError } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import { call, literal } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { type Resolved, type ResolvedOf, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { type Context, filtered, NO_NAMES, type Scope } from "./context.js";
import { generate } from "./project.js";

/** Every row draws `rand(seed)` once, so samples with one seed and adjoining bounds split the rows between them. */
export async function analyzeSample(node: RelationOf<"sample">, context: Context): Promise<Scope> {
  const { lower, upper, withReplacement, seed } = node;
  const fraction = upper - lower;
  if (!(fraction >= 0 && (withReplacement ? Number.isFinite(fraction) : fraction <= 1 + 1e-6))) {
    const range = withReplacement ? "0 or more" : "from 0 to 1";
    throw new MillraceError("INVALID_SAMPLE_FRACTION", `A sample's fraction must be ${range}, but is ${fraction}.`);
  }
  const { build } = context;
  const input = await context.relation(node.input);
  const { output } = input.relation;
  const expression = await context.expression(
    call("rand", ...(seed === undefined ? [] : [literal(seed, T.bigint)])),
    NO_NAMES,
  );
  const attribute = context.newAttribute({ name: "draw", type: T.double, nullable: false });
  const drawn: ResolvedRelation = {
    kind: "project",
    input: input.relation,
    computed: [{ attribute, expression }],
    output,
  };
  const isBelow = (bound: number): Resolved => build.call("<", reference(attribute), build.literal(bound, T.double));
  const scope = { columns: input.columns, hidden: input.hidden, relation: drawn };
  if (!withReplacement) return filtered(scope, build.call("and", build.call("not", isBelow(lower)), isBelow(upper)));

  const branches = poissonSteps(fraction).map(({ count, atMost }) => [isBelow(atMost), build.literal(count, T.int)]);
  const copies = build.call("array_repeat", build.literal(true, T.boolean), build.call("when", ...branches.flat()));
  const copy = context.newAttribute({ name: "copy", type: T.boolean, nullable: false });
  const repeated = generate(drawn, build.call("explode", copies) as ResolvedOf<"generator">, [copy]);
  return { ...scope, relation: { kind: "project", input: repeated, computed: [], output } };
}

/** For each likely number of copies of a row, the chance of that many or fewer. The last chance is 1. */
function poissonSteps(mean: number): { readonly count: number; readonly atMost: number }[] {
  const spread = 10 * Math.sqrt(mean) + 10;
  const least = Math.max(0, Math.floor(mean - spread));
  // The weights are relative to the first, since e to the power of -mean is 0 for a large mean.
  const totals = [1];
  for (let count = least + 1, weight = 1; count <= mean + spread; count++) {
    weight *= mean / count;
    totals.push(totals[totals.length - 1] + weight);
  }
  return totals.map((total, index) => ({ count: least + index, atMost: total / totals[totals.length - 1] }));
}
