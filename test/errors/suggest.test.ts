import { expect, test } from "vitest";
import { suggest } from "../../src/errors/suggest.js";

test("one name is offered only if it is like the wrong one", () => {
  expect(suggest("Heder", ["sep", "header"])).toBe(" Did you mean `header`?");
  expect(suggest("checkpoint", ["path", "checkpointLocationOfQuery"])).toBe(
    " Did you mean `checkpointLocationOfQuery`?",
  );
  expect(suggest("compression", ["sep", "header"])).toBe("");
});

test("several names are offered however far off they are", () => {
  expect(suggest("salary", ["id", "name", "city"], 2)).toBe(" Did you mean one of `name`, `city`?");
});
