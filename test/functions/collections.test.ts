import { expect, test } from "vitest";
import { testSession } from "../support/sessions.js";

const failure = (spark, sql) =>
  spark
    .sql(sql)
    .collect()
    .then(
      () => "no error",
      (error) => error.message,
    );

test.each([
  ["SELECT named_struct('price', 1, 'quantity', 2).prise", /FIELD_NOT_FOUND.*`prise`.*`price`/],
  ["SELECT map(k, 1, 'b', 2) FROM VALUES ('a'), ('b') t(k)", /DUPLICATED_MAP_KEY.*key b .*LAST_WIN/],
  ["SELECT array(1, 2)[i] FROM VALUES (0), (5) t(i)", /INVALID_ARRAY_INDEX.*index 5 .* 2 elements.*`get`/],
  ["SELECT sequence(1, 2, -1)", /INVALID_SEQUENCE_STEP/],
  ["SELECT sequence(DATE '2024-01-02', DATE '2024-01-01', INTERVAL 1 DAY)", /INVALID_SEQUENCE_STEP/],
  ["SELECT array_sort(array(1, NULL), (x, y) -> x - y)", /COMPARATOR_RETURNS_NULL/],
  ["SELECT array_repeat(0, 100000001)", /COLLECTION_SIZE_LIMIT_EXCEEDED.*100000001/],
  ["SELECT explode(colection => array(1))", /UNRECOGNIZED_PARAMETER_NAME.*`collection`/],
])("%s says what is wrong", async (sql, message) => {
  expect(await failure(testSession(), sql)).toMatch(message);
});

test("a fold reads its own row's columns, across many rows with arrays of different lengths", async () => {
  const folded = "aggregate(array_repeat(1, int(id * 7 % 5)), id, (sum, x) -> sum + x * id)";
  const wrong = await testSession()
    .sql(`SELECT id FROM range(5000) WHERE ${folded} <> id * (id * 7 % 5 + 1)`)
    .collect();
  expect(wrong).toEqual([]);
});

test("shuffle gives each row its own order", async () => {
  const [{ orders }] = await testSession()
    .sql("SELECT count(DISTINCT s) AS orders FROM (SELECT shuffle(array(1, 2, 3)) AS s FROM range(500))")
    .collect();
  expect(orders).toBe(6);
});
