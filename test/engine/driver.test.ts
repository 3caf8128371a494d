import { expect, test } from "vitest";
import { testSession } from "../support/sessions.js";

test("a string keeps a leading U+FEFF on its way out of DuckDB", async () => {
  const texts = ["\uFEFFa", `\uFEFF${"long ".repeat(9)}`];
  const rows = await testSession()
    .createDataFrame(texts.map((text) => ({ text })))
    .collect();
  expect(rows.map(({ text }) => text)).toEqual(texts);
});
