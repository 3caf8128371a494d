import { describe, expect, test } from "vitest";
import { simpleString, T } from "../../src/plan/data-type.js";
import { literal } from "../../src/plan/expression.js";
import {
  parseColumnName,
  parseDataType,
  parseExpression,
  parseSchema,
  parseStatement,
  parseTableName,
} from "../../src/sql/parse.js";

function shape(node) {
  switch (node.kind) {
    case "literal":
      return String(node.value);
    case "column":
      return node.path.join("/");
    case "call":
      return `${node.name}(${node.args.map(shape).join(", ")})`;
    case "cast":
      return `cast(${shape(node.child)}, ${simpleString(node.type)})`;
    case "alias":
      return `${shape(node.child)} AS ${node.names}`;
    case "extract":
      return `${shape(node.child)}[${shape(node.key)}]`;
    case "lambda":
      return `${node.parameters} -> ${shape(node.body)}`;
    case "subquery":
      return `${node.form}<${node.values.map(shape)}>`;
    default:
      return node.kind;
  }
}

test.each([
  ["1 + 2 * 3 - 4", "-(+(1, *(2, 3)), 4)"],
  ["a | b ^ c & d << 1 + 2", "|(a, ^(b, &(c, <<(d, +(1, 2)))))"],
  ["a >>> 1 > b >> 2", ">(>>>(a, 1), >>(b, 2))"],
  ["NOT a == b OR c AND d", "or(not(=(a, b)), and(c, d))"],
  ["a != b", "not(=(a, b))"],
  ["-a::int", "-(cast(a, int))"],
  ["-1::string", "cast(-1, string)"],
  ["a - 1", "-(a, 1)"],
  ["a || b div 2", "concat(a, div(b, 2))"],
  ["a NOT BETWEEN 1 AND 2 AND b", "and(not(between(a, 1, 2)), b)"],
  ["a NOT LIKE ALL ('x', 'y')", "and(not(like(a, x)), not(like(a, y)))"],
  ["a IS DISTINCT FROM b", "not(<=>(a, b))"],
  ["CASE a WHEN 1 THEN b ELSE c END d", "when(=(a, 1), b, c) AS d"],
  ["(a, b) IN (SELECT 1, 2)", "in<a,b>"],
  ["a IN ((SELECT 1), 2)", "in(a, scalar<>, 2)"],
  ["((SELECT 1) UNION (SELECT 2))", "scalar<>"],
  ["((SELECT 1) + 1)", "+(scalar<>, 1)"],
  ["exists(a, (x, i) -> x > i)", "exists(a, x,i -> >(x, i))"],
  ["t.`a.b`[0].c", "t/a.b[0][c]"],
  ["trim(LEADING 'x' FROM s)", "ltrim(x, s)"],
  ["position(a IN s)", "locate(a, s)"],
  ["date_add(day, 1)", "date_add(day, 1)"],
  ["date_add(DAY, 1, t)", "timestampadd(DAY, 1, t)"],
  ["UPDATE + Year + count + interval rank", "+(+(+(UPDATE, Year), count), interval) AS rank"],
  ["IDENTIFIER('t.' || 'a') /* one /* two */ */ -- three", "t/a"],
])("%s", (text, expected) => {
  expect(shape(parseExpression(text))).toBe(expected);
});

describe("parameters", () => {
  const [one, two] = [literal(1, T.int), literal("a'b", T.string)];
  const columnsOf = (text, parameters) => parseStatement(text, parameters).query.columns.map(shape);

  test("are taken in order or by name, and never read as SQL", () => {
    expect(columnsOf("SELECT ?, '?', ?", [one, two])).toEqual(["1", "?", "a'b"]);
    expect(columnsOf("SELECT :b, :a + :a", { a: one, b: two })).toEqual(["a'b", "+(1, 1)"]);
  });

  test.each([
    ["SELECT ?, ?", [one]],
    ["SELECT :length", [one]],
    ["SELECT :constructor", { a: one }],
  ])("%s is unbound", (text, parameters) => {
    expect(() => parseStatement(text, parameters)).toThrow("UNBOUND_SQL_PARAMETER");
  });
});

test("types and schemas", () => {
  expect(simpleString(parseDataType("MAP<varchar(3), array<struct<`a b`: dec(5, 2), c long>>>"))).toBe(
    "map<string,array<struct<a b:decimal(5,2),c:bigint>>>",
  );
  const fields = [
    { name: "UPDATE", type: T.int, nullable: false },
    { name: "struct", type: T.dayTime("hour", "second"), nullable: true },
  ];
  expect(parseSchema("UPDATE INT NOT NULL COMMENT 'x', struct INTERVAL HOUR TO SECOND")).toEqual(fields);
  expect(parseSchema("struct<UPDATE: int not null, struct: interval hour to second>")).toEqual(fields);
  expect(() => parseDataType("strnig")).toThrow("Did you mean `STRING`?");
});

test("column names follow col(), and table names follow SQL", () => {
  expect(parseColumnName("a b.`c.d`.`e``f`.#")).toEqual(["a b", "c.d", "e`f", "#"]);
  for (const wrong of ["a.", ".a", "a..b", "`a", "a`b`", "`a`b"]) {
    expect(() => parseColumnName(wrong)).toThrow("INVALID_ATTRIBUTE_NAME_SYNTAX");
  }
  expect(parseTableName("db . `t.1`")).toEqual(["db", "t.1"]);
  expect(() => parseTableName("my-table")).toThrow("INVALID_IDENTIFIER");
});
