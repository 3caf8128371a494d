import { expect, test } from "vitest";
import { keyOrderOf } from "../../connectors/json/key-order.js";
import { fileReading } from "./support.js";

const { json } = fileReading();

test.for([
  ['{"b":1}\n{"b":1,"é":"x","a":null}\n{"b":2,"a":3}\n{"cut', ["b", "é", "a"]],
  ['{"a":1,"b":2}\n{"b":1,"a":2}\n', undefined],
  ['{"a":[1]}\n', undefined],
  ["not JSON\n", undefined],
  ["", undefined],
])("the keys' order at the head %j", ([head, order]) => expect(keyOrderOf(head)).toEqual(order));

test("records are read alike after a head whose keys keep an order and after one whose keys do not", async () => {
  const usual = '{"n":1,"other":true,"s":"a","d":"2024-02-29"}\n'.repeat(200);
  const odd = [
    '{ "n" : 2 , "s" : "\\u00e9\\n" }',
    '{"n":3,"n":4}',
    '{"n":5,"s":"a","s":"b"}',
    '{"n":6,}',
    '{"n":007}',
    '{"n":8,"other":1.e}',
    '{"n":9,"other":[1,]}',
    '{"n":10,"s":"\\q"}',
    '{"n":11,"s":"\\ud800"}',
    '{"n":12,"s":1.50}',
    '{"n":13,"d":"2023-02-29"}',
    '{"n":99999999999}',
    '{"s":"b","n":14}',
  ];
  const read = async (first) => {
    const text = `${first}\n${usual}${odd.join("\n")}\n`;
    return (await json(text, "d date, n int, s string, _corrupt_record string", { detect: false })).slice(201);
  };
  const rows = await read('{"n":0}');
  expect(rows).toEqual(await read('{"s":"","n":0}'));
  expect(rows.slice(0, 4).map((row) => row.slice(1))).toEqual([
    [2, "é\n", null],
    [4, null, null],
    [5, "b", null],
    [null, null, '{"n":6,}'],
  ]);
});
