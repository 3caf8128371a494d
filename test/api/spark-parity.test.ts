import { afterAll, expect, test } from "vitest";
import { DataFrame, DataType, functions as F, MillraceError, Session, Window } from "../../src/index.js";
import { recorded } from "../support/answers.js";
import { inAnyOrder, printedBy } from "../support/printing.js";

const spark = Session.create();
const names = { spark, F, Window, DataType };
afterAll(() => spark.stop());

function evaluate(call) {
  const source = call.replaceAll("**{", "{").replace(/lambda ([\w, ]+):/g, "($1) =>");
  return new Function(...Object.keys(names), `return ${source}`)(...Object.values(names));
}

async function answer(call) {
  try {
    let result;
    const printed = await printedBy(async () => {
      result = await evaluate(call);
      if (result instanceof DataFrame) await result.show(100, false);
    });
    if (result instanceof DataFrame) return { schema: (await result.schema()).treeString(), table: printed };
    return result === undefined ? { printed } : { value: result };
  } catch (error) {
    if (!(error instanceof MillraceError) || error.code === "INTERNAL_ERROR") throw error;
    return { error: error.code };
  }
}

function comparable(call, { table, value, error, ...rest }) {
  const sorted = /^(?!.*Window).*\.(sort\w*|orderBy|describe|summary|transpose)\(/.test(call);
  return {
    ...rest,
    table: table && !sorted ? inAnyOrder(table) : table,
    value: typeof value === "number" ? value.toPrecision(12) : value,
    error: error?.split(".")[0],
  };
}

for (const { define, call, ...expected } of recorded("dataframes")) {
  if (define) names[define] = evaluate(call);
  else test(call, async () => expect(comparable(call, await answer(call))).toEqual(comparable(call, expected)));
}
