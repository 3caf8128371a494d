import { expect, test } from "vitest";
import { inputState, onOneLine } from "../../src/sql/typed-input.js";

test.each([
  [" -- only a note;\n", "empty"],
  ["SELECT 1\n", "unfinished"],
  ["SELECT 'a;\n", "unfinished"],
  ["SELECT 1 /* ;\n", "unfinished"],
  ["SELECT 1; SELECT\n", "unfinished"],
  ["SELECT 1; -- it's done\n", "finished"],
])("%j is %s", (text, state) => {
  expect(inputState(text)).toBe(state);
});

test("a statement on one line means the same", () => {
  expect(onOneLine("SELECT a>>1, -- note\n  'x\ny'\nFROM t;\n")).toBe("SELECT a>>1, 'x\\ny' FROM t;");
});
