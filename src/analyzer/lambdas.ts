import { MillraceError } from "../errors/millrace-error.js";
import { lambdaLabel, PARAMETER_LABEL } from "../functions/collections/higher-order.js";
import type { ParameterRule } from "../functions/parameters.js";
import type { Expression } from "../plan/expression.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import { contains } from "../plan/traversal.js";
import type { Context, Names } from "./context.js";

/** A context in which references to the parameters get the label that Spark gives them. */
function labelling(parameters: readonly string[], context: Context): Context {
  return {
    ...context,
    async expression(expression: Expression, names: Names): Promise<Resolved> {
      const resolved = await context.expression.call(this, expression, names);
      const head = expression.kind === "column" && !expression.of ? expression.path[0] : undefined;
      const isParameter = head !== undefined && parameters.some((name) => sameName(name, head, context.settings));
      return isParameter && !resolved.label.startsWith(PARAMETER_LABEL)
        ? { ...resolved, label: PARAMETER_LABEL + resolved.label.slice(head.length) }
        : resolved;
    },
  };
}

/** Any other expression in a lambda's place is the body of one that uses no parameter. */
export async function resolveLambda(
  given: Expression,
  rule: NonNullable<ParameterRule["lambda"]>,
  earlier: readonly Resolved[],
  names: Names,
  context: Context,
): Promise<Resolved> {
  const { origin } = given;
  const { parameters: written, body: writtenBody } = given.kind === "lambda" ? given : { parameters: [], body: given };
  const variables = rule(earlier, written.length, context.settings);
  if (given.kind === "lambda" && written.length !== variables.length) {
    const message = `This lambda must have ${variables.length} parameters, but has ${written.length}.`;
    throw new MillraceError("INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH", message, { origin });
  }
  const repeated = written.find((name, index) =>
    written.slice(0, index).some((other) => sameName(name, other, context.settings)),
  );
  if (repeated !== undefined) {
    const message = `This lambda has two parameters called \`${repeated}\`.`;
    throw new MillraceError("INVALID_LAMBDA_FUNCTION_CALL.DUPLICATE_ARG_NAMES", message, { origin });
  }
  const parameters = variables.map((variable, index) =>
    context.newAttribute({ ...variable, name: written[index] ?? "" }),
  );
  const columns = parameters.slice(0, written.length).map((attribute) => ({ attribute, qualifier: [] }));
  const body = await labelling(written, context).expression(writtenBody, {
    ...names,
    layers: [{ columns, hidden: [] }, ...names.layers],
  });
  if (contains(body, "subquery")) {
    const message = "A lambda cannot hold a subquery. Select the subquery as a column first.";
    throw new MillraceError("UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.HIGHER_ORDER_FUNCTION", message, { origin });
  }
  const label = lambdaLabel(body.label, parameters.length);
  return { kind: "lambda", parameters, body, type: body.type, nullable: body.nullable, label };
}
