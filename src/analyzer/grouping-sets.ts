// ROLLUP, CUBE and GROUPING SETS. As in Spark, each row is repeated for every set, with the keys that the set leaves
// out made null, and the result is a plain aggregation. So streams and every aggregate function get them for nothing.
import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import { expressionKey } from "../plan/expression-key.js";
import { type Attribute, type Resolved, type ResolvedOf, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Context } from "./context.js";
import { generate } from "./project.js";

const MOST_KEYS = 63;

/** A stand-in, which the aggregation replaces. It counts as an aggregate because it has a value only for a group. */
export function groupingFunction(name: "grouping" | "grouping_id", args: readonly Resolved[]): Resolved {
  if (name === "grouping" && args.length !== 1) {
    throw new MillraceError(
      "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
      `\`grouping\` takes 1 argument, but got ${args.length}.`,
    );
  }
  const label = `${name}(${args.map((arg) => arg.label).join(", ")})`;
  const type = name === "grouping" ? T.tinyint : T.bigint;
  return {
    kind: "aggregate",
    name,
    args,
    label,
    type,
    nullable: false,
    distinct: false,
    ignoreNulls: false,
    orderBy: [],
  };
}

export class GroupingSets {
  /** Which set a row is for: its position, which tells equal sets apart, and its `grouping_id()`. */
  readonly markers: readonly Attribute[];
  readonly #keys: readonly string[];
  readonly #ids: readonly bigint[];
  readonly #context: Context;

  constructor(keys: readonly Resolved[], sets: readonly (readonly number[])[], context: Context) {
    const written = keys.map((key) => expressionKey(key));
    this.#keys = [...new Set(written)];
    if (this.#keys.length > MOST_KEYS) throw unsupported(`grouping sets over more than ${MOST_KEYS} keys`);
    this.#ids = sets.map((set) => {
      const present = new Set(set.map((position) => written[position]));
      return this.#keys.reduce((id, key) => id * 2n + (present.has(key) ? 0n : 1n), 0n);
    });
    this.#context = context;
    this.markers = [
      context.newAttribute({ name: "grouping_set", type: T.int, nullable: false }),
      context.newAttribute({ name: "spark_grouping_id", type: T.bigint, nullable: false }),
    ];
  }

  expand(input: ResolvedRelation): ResolvedRelation {
    const { build } = this.#context;
    const generator = build.call("posexplode", build.literal(this.#ids, T.array(T.bigint, false)));
    return generate(input, generator as ResolvedOf<"generator">, this.markers);
  }

  /** The key's value for a row of the expansion. */
  masked(key: Resolved): Resolved {
    return { ...this.#context.build.call("when", this.#isPresent(key), key), label: key.label };
  }

  /** The value of `grouping(…)` or `grouping_id(…)`. */
  evaluate({ name, args, label }: ResolvedOf<"aggregate">): Resolved {
    const { build } = this.#context;
    const given = args.map((arg) => expressionKey(arg));
    if (name === "grouping_id") {
      if (given.length === 0 || given.join() === this.#keys.join()) return { ...reference(this.markers[1]), label };
      throw new MillraceError(
        "GROUPING_ID_COLUMN_MISMATCH",
        `\`${label}\` must list all the grouping columns in their order, or none.`,
      );
    }
    if (!this.#keys.includes(given[0]))
      throw new MillraceError("GROUPING_COLUMN_MISMATCH", `\`${args[0].label}\` is not a grouping column.`);
    return {
      ...build.call("when", this.#isPresent(args[0]), build.literal(0, T.tinyint), build.literal(1, T.tinyint)),
      label,
    };
  }

  #isPresent(key: Resolved): Resolved {
    const { build } = this.#context;
    const bit = 1n << BigInt(this.#keys.length - 1 - this.#keys.indexOf(expressionKey(key)));
    return build.call(
      "=",
      build.call("&", reference(this.markers[1]), build.literal(bit, T.bigint)),
      build.literal(0n, T.bigint),
    );
  }
}
