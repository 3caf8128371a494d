import { T } from "../../plan/data-type.js";
import { type AggregateFunction, type AggregateState, aggregate, type FunctionDefinition } from "../definition.js";
import { pairParts, shapeParts, spreadParts } from "./moments.js";

type Finish = AggregateState["finish"];

function ofOne(name: string, partsOf: typeof spreadParts, finish: Finish): AggregateFunction {
  return aggregate({
    name,
    parameters: [T.double],
    returns: T.double,
    state: (args, call) => ({ parts: partsOf(args, call), finish }),
  });
}

function ofTwo(name: string, finish: Finish): AggregateFunction {
  return { ...ofOne(name, pairParts, finish), parameters: [T.double, T.double] };
}

function over(dividend: string, divisor: string): string {
  return `(${dividend} / nullif(${divisor}, 0))`;
}

function variance(name: string, of: "pop" | "samp", outer: "" | "sqrt", ...aliases: string[]): AggregateFunction {
  return {
    ...ofOne(name, spreadParts, ([count, , m2]) => `${outer}${over(m2, of === "pop" ? count : `${count} - 1`)}`),
    aliases,
    sql: ([value], call) => `${outer}(${call.fold(`covar_${of}`, [value, value])})`,
  };
}

export const statisticFunctions: readonly FunctionDefinition[] = [
  variance("var_pop", "pop", ""),
  variance("var_samp", "samp", "", "variance"),
  variance("stddev_pop", "pop", "sqrt"),
  variance("stddev_samp", "samp", "sqrt", "stddev", "std"),
  ofOne("skewness", shapeParts, ([count, , m2, m3]) => `sqrt(${count}) * ${m3} / sqrt(pow(nullif(${m2}, 0), 3))`),
  ofOne("kurtosis", shapeParts, ([count, , m2, , m4]) => `${count} * ${m4} / pow(nullif(${m2}, 0), 2) - 3`),
  ofTwo("covar_pop", ([count, , , , , xy]) => over(xy, count)),
  ofTwo("covar_samp", ([count, , , , , xy]) => over(xy, `${count} - 1`)),
  ofTwo(
    "corr",
    ([count, , , yy, xx, xy]) => `CASE WHEN ${count} > 1 THEN ${xy} / sqrt(nullif(${yy}, 0) * nullif(${xx}, 0)) END`,
  ),
  ofTwo("regr_syy", ([, , , yy]) => yy),
  ofTwo("regr_sxx", ([, , , , xx]) => xx),
  ofTwo("regr_sxy", ([, , , , , xy]) => xy),
  ofTwo("regr_slope", ([, , , , xx, xy]) => over(xy, xx)),
  ofTwo("regr_intercept", ([, meanY, meanX, , xx, xy]) => `${meanY} - ${over(xy, xx)} * ${meanX}`),
  ofTwo(
    "regr_r2",
    ([, , , yy, xx, xy]) =>
      `CASE WHEN ${xx} = 0 THEN NULL WHEN ${yy} = 0 THEN 1 ELSE pow(${xy} / sqrt(${yy} * ${xx}), 2) END`,
  ),
];
