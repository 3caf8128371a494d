import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { canCast } from "../functions/casts/cast-rules.js";
import { families, findFunction } from "../functions/registry.js";
import { T, typeSql } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import type { ResolvedOf } from "../plan/resolved-expression.js";
import { foldConstant } from "./constants.js";
import { type Context, inTurn, type Names, NO_NAMES, namesOf, plainScope, type Scope } from "./context.js";
import { checkPlacement, rejectOuterColumns } from "./placement.js";
import { generate, newColumns } from "./project.js";

async function resolveGenerator(
  call: Expression,
  names: Names,
  context: Context,
  code: string,
): Promise<ResolvedOf<"generator">> {
  const generator = await context.expression(call, names);
  if (generator.kind !== "generator") {
    throw new MillraceError(code, `\`${generator.label}\` gives a value, not rows. Use a generator such as explode().`);
  }
  for (const arg of generator.args) checkPlacement(arg, "a generator");
  return generator;
}

export async function analyzeLateralView(node: RelationOf<"lateralView">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const expression = await resolveGenerator(
    node.generator,
    namesOf(input),
    context,
    "UNSUPPORTED_GENERATOR.NOT_GENERATOR",
  );
  if (input.columns.length > 0) rejectOuterColumns([expression], "LATERAL VIEW", context);
  const qualifier = node.qualifier === undefined ? [] : [node.qualifier];
  const aliases = node.names.length > 0 ? node.names : undefined;
  const generated = newColumns({ expression, name: expression.label, aliases }, context).map(({ attribute }) =>
    node.outer ? { ...attribute, nullable: true } : attribute,
  );
  return {
    relation: generate(input.relation, expression, generated, node.outer),
    columns: [...input.columns, ...generated.map((attribute) => ({ attribute, qualifier }))],
    hidden: input.hidden,
  };
}

const LEFT_OUT = ["collations", "sql_keywords", "variant_explode", "variant_explode_outer"];

export async function analyzeTableFunction(
  { name, args }: RelationOf<"tableFunction">,
  context: Context,
): Promise<Scope> {
  if (name === "range") return analyzeRange(args, context);
  if (LEFT_OUT.includes(name)) throw unsupported(`the table function ${name}`);
  if (!findFunction(name)) {
    const known = Object.values(families).flatMap((entries) =>
      entries.filter(({ kind }) => kind === "generator").map((entry) => entry.name),
    );
    throw new MillraceError(
      "UNRESOLVABLE_TABLE_VALUED_FUNCTION",
      `There is no table function \`${name}\`.${suggest(name, ["range", ...known])}`,
    );
  }
  const expression = await resolveGenerator({ kind: "call", name, args }, NO_NAMES, context, "NOT_A_TABLE_FUNCTION");
  const generated = newColumns({ expression, name }, context).map(({ attribute }) => attribute);
  return plainScope(generate((await context.relation({ kind: "oneRow" })).relation, expression, generated));
}

async function analyzeRange(args: readonly Expression[], context: Context): Promise<Scope> {
  if (args.length < 1 || args.length > 4) {
    throw new MillraceError(
      "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
      `\`range\` takes 1 to 4 arguments, but got ${args.length}.`,
    );
  }
  const numbers = await inTurn(args, async (arg, index) => {
    const what = `Argument ${index + 1} of \`range\``;
    const given = await context.expression(arg, NO_NAMES);
    const number = canCast(given.type, T.bigint, "ansi") && context.build.cast(given, T.bigint, "ansi");
    const { value } = number ? await foldConstant(number, context, what, "NON_FOLDABLE_ARGUMENT") : { value: null };
    if (typeof value === "bigint") return value;
    throw new MillraceError(
      "UNEXPECTED_INPUT_TYPE",
      `${what} must be a BIGINT that is not null, but \`${given.label}\` is ${typeSql(given.type)}.`,
    );
  });
  const [start, end, step = 1n, partitions] = numbers.length === 1 ? [0n, ...numbers] : numbers;
  if (step === 0n) throw new MillraceError("FAILED_FUNCTION_CALL", "The step of `range` cannot be 0.");
  return context.relation({
    kind: "range",
    start,
    end,
    step,
    partitions: partitions === undefined ? undefined : Number(partitions),
  });
}
