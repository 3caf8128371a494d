import { expect, test } from "vitest";
import { REDACTED, redact, redactOptions, redactSource } from "../../src/errors/redact.js";

test.each([
  ["postgresql://ann:hunter2@db:5432/x", "postgresql://ann:#@db:5432/x"],
  ["mysql://ann:p@ss:w@db/x", "mysql://ann:#@db/x"],
  ["wss://hunter2@feed/x?apiKey=k1&symbol=A&key=k2", "wss://#@feed/x?apiKey=#&symbol=A&key=#"],
  ["jdbc:postgresql://db/x?user=ann&password=hunter2&ssl=true", "jdbc:postgresql://db/x?user=ann&password=#&ssl=true"],
  ["sc://host:15002/;token=abc;use_ssl=true", "sc://host:15002/;token=#;use_ssl=true"],
  [
    'PlainLoginModule required username="ann" password="a \\" b";',
    'PlainLoginModule required username="ann" password=#;',
  ],
  ['{"op":"auth","api_key": "abc"}', '{"op":"auth","api_key": #}'],
  ["The key=value folder of ann@example.org, at token 'x'", "The key=value folder of ann@example.org, at token 'x'"],
])("in %s", (text, expected) => {
  expect(redact(text)).toBe(expected.replaceAll("#", REDACTED));
  expect(redact(redact(text))).toBe(redact(text));
});

test("options are hidden by their names, and their secrets are found in other text", () => {
  const secret = {
    "kafka.sasl.jaas.config": 'M required password="first";',
    "fs.s3a.secret.key": "second",
    headers: "{}",
  };
  const options = { ...secret, header: "true", url: "ws://u:third@h/" };
  expect(redactOptions(options)).toEqual({
    ...Object.fromEntries(Object.keys(secret).map((key) => [key, REDACTED])),
    header: "true",
    url: `ws://u:${REDACTED}@h/`,
  });
  expect(redact("first, second, third, true", options)).toBe(`${REDACTED}, ${REDACTED}, ${REDACTED}, true`);
});

test.each([
  "OPTIONS (password 'hunter2', path 'x')",
  "OPTIONS ('kafka.ssl.key.password' = \"hunter2\", path 'x')",
  '.option("openingMessages", `["hunter2"]`)',
  "OPTIONS (path 'x', token 'hunter2",
  "SET fs.s3a.secret.key=hunter2",
])("the text %s keeps its length and loses its secret", (source) => {
  expect(redactSource(source)).toHaveLength(source.length);
  expect(redactSource(source)).not.toMatch(/hunter|r2/);
});
