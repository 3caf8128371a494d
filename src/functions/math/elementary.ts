/** Functions of doubles. Where DuckDB raises an error outside a function's domain, Spark gives NaN or null. */
import { T } from "../../plan/data-type.js";
import { temporalArithmetic } from "../datetime/arithmetic.js";
import { type FunctionDefinition, macro, type SqlContext, scalar } from "../definition.js";
import { ANY, optional } from "../parameters.js";

const NAN = "CAST('nan' AS DOUBLE)";

function shouted(name: string): (args: readonly string[]) => string {
  return (args) => `${name.toUpperCase()}(${args.join(", ")})`;
}

function nanWhen(condition: string, otherwise: string): string {
  return `CASE WHEN ${condition} THEN ${NAN} ELSE ${otherwise} END`;
}

function periodic(write: (x: string) => string): (x: string) => string {
  return (x) => nanWhen(`isinf(${x})`, write(x));
}

function withinOne(name: string): (x: string) => string {
  return (x) => nanWhen(`abs(${x}) > 1`, `${name}(${x})`);
}

function ofPositive(x: string, sql: string): string {
  return `CASE WHEN ${x} > 0 THEN ${sql} END`;
}

/** Dividing by the change that survived the addition of 1 cancels that addition's rounding error. */
function log1p(x: string): string {
  return `CASE WHEN 1 + ${x} = 1 OR ${x} > 1e308 AND isinf(${x}) THEN ${x} WHEN ${x} > -1 THEN ln(1 + ${x}) * (${x} / ((1 + ${x}) - 1)) END`;
}

function expm1(x: string): string {
  return `CASE WHEN abs(${x}) > 0.5 THEN exp(${x}) - 1 WHEN exp(${x}) = 1 THEN ${x} ELSE (exp(${x}) - 1) * (${x} / ln(exp(${x}))) END`;
}

/** One step of Newton's method, since DuckDB's cube root of 27 is not 3. */
function cbrt(x: string, context: SqlContext): string {
  const refined = context.bind(`cbrt(${x})`, (root) => `${root} - (${root} - ${x} / (${root} * ${root})) / 3`);
  return `CASE WHEN ${x} = 0 OR isinf(${x}) THEN ${x} ELSE ${refined} END`;
}

function hypot(x: string, y: string, context: SqlContext): string {
  return context.bind(`greatest(abs(${x}), abs(${y}))`, (larger) => {
    const plain = `WHEN ${larger} = 0 OR ${larger} BETWEEN 1e-150 AND 1e150 THEN sqrt(${x} * ${x} + ${y} * ${y})`;
    const infinite = `WHEN (isinf(${x}) OR isinf(${y})) AND ${x} + ${y} IS NOT NULL THEN CAST('inf' AS DOUBLE)`;
    return `CASE ${plain} ${infinite} ELSE ${larger} * sqrt(pow(${x} / ${larger}, 2) + pow(${y} / ${larger}, 2)) END`;
  });
}

const UNARY: Readonly<Record<string, (x: string, context: SqlContext) => string>> = {
  ...Object.fromEntries(
    ["exp", "atan", "sinh", "cosh", "tanh", "asinh", "acosh"].map((name) => [name, (x: string) => `${name}(${x})`]),
  ),
  sin: periodic((x) => `sin(${x})`),
  cos: periodic((x) => `cos(${x})`),
  tan: periodic((x) => `tan(${x})`),
  cot: periodic((x) => `1 / tan(${x})`),
  sec: periodic((x) => `1 / cos(${x})`),
  csc: periodic((x) => `1 / sin(${x})`),
  asin: withinOne("asin"),
  acos: withinOne("acos"),
  // DuckDB's atanh(-1) is positive.
  atanh: (x) => nanWhen(`abs(${x}) > 1`, `CASE WHEN ${x} < 0 THEN -atanh(-${x}) ELSE atanh(${x}) END`),
  sqrt: (x) => nanWhen(`${x} < 0`, `sqrt(${x})`),
  log10: (x) => ofPositive(x, `log10(${x})`),
  log2: (x) => ofPositive(x, `ln(${x}) / ln(2)`),
  degrees: (x) => `${x} * (180 / pi())`,
  radians: (x) => `${x} * (pi() / 180)`,
  log1p,
  expm1,
  cbrt,
};

const OF_ONE = { parameters: [T.double], returns: T.double, nullable: true };
const OF_TWO = { parameters: [T.double, T.double], returns: T.double };

function power(name: string, label?: FunctionDefinition["label"]): FunctionDefinition {
  return scalar({
    ...OF_TWO,
    name,
    label,
    sql: ([x, y]) => nanWhen(`NOT isfinite(${y}) AND abs(${x}) = 1`, `pow(${x}, ${y})`),
  });
}

export const elementaryFunctions: readonly FunctionDefinition[] = [
  ...Object.entries(UNARY).map(([name, write]) =>
    scalar({ ...OF_ONE, name, label: shouted(name), sql: ([x], call) => write(x, call) }),
  ),
  scalar({ ...OF_ONE, name: "ln", sql: ([x]) => ofPositive(x, `ln(${x})`) }),
  scalar({
    ...OF_ONE,
    name: "log",
    parameters: [T.double, optional(T.double)],
    label: (args) => shouted("log")(args.length === 1 ? ["E()", ...args] : args),
    sql: ([base, x]) => ofPositive(base, x === undefined ? `ln(${base})` : ofPositive(x, `ln(${x}) / ln(${base})`)),
  }),
  scalar({
    ...OF_ONE,
    name: "rint",
    sql: ([x]) => `CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`,
  }),
  macro({
    name: "signum",
    aliases: ["sign"],
    parameters: [ANY],
    label: ([x], { name }) => `${name === "sign" ? name : "SIGNUM"}(${x})`,
    expand: (args, build, { name }) => temporalArithmetic(name, args, build) ?? build.call("numeric signum", ...args),
  }),
  scalar({
    ...OF_ONE,
    name: "numeric signum",
    internal: true,
    sql: ([x]) => `CASE WHEN ${x} = 0 OR isnan(${x}) THEN ${x} ELSE sign(${x}) END`,
  }),
  power("pow"),
  power("power", shouted("power")),
  // Adding zero turns -0.0 into 0.0, as Spark does here.
  scalar({ ...OF_TWO, name: "atan2", label: shouted("atan2"), sql: ([y, x]) => `atan2(${y} + 0e0, ${x} + 0e0)` }),
  scalar({ ...OF_TWO, name: "hypot", label: shouted("hypot"), sql: ([x, y], call) => hypot(x, y, call) }),
  scalar({ name: "pi", parameters: [], returns: T.double, label: shouted("pi"), sql: () => "pi()" }),
  scalar({ name: "e", parameters: [], returns: T.double, label: shouted("e"), sql: () => `${Math.E}e0` }),
];
