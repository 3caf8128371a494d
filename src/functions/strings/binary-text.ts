/** Base 64, base 32 and `to_binary`. */
import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { constant, optional } from "../parameters.js";
import { scriptedFunction, strictScript } from "./text-script.js";
import { matchesSql } from "./text-sql.js";

const DIGIT = "[A-Za-z0-9+/]";
const MIME_LINE = 76;

/** As in MIME, other characters are skipped. The padding may be left out, but must be right if it is there. */
const UNBASE64 = strictScript("unbase64", [T.string], T.binary, (text) => {
  const [body] = text.split("=", 1);
  const [digits, padding] = [body.replace(/[^A-Za-z0-9+/]/g, ""), text.slice(body.length)];
  const left = digits.length % 4;
  const wellPadded =
    padding === "" || (left > 1 && padding.startsWith("=".repeat(4 - left)) && !new RegExp(DIGIT).test(padding));
  if (left !== 1 && wellPadded) return Buffer.from(digits, "base64");
  throw new MillraceError(
    "CONVERSION_INVALID_INPUT",
    `'${text}' is not base 64. try_to_binary(text, 'base64') gives null instead.`,
  );
});

function unbase64Sql(text: string, call: SqlCall): string {
  const canonical = matchesSql(text, `(?:${DIGIT}{4})*(?:${DIGIT}{2}==|${DIGIT}{3}=)?`);
  return `CASE WHEN ${canonical} THEN from_base64(${text}) ELSE ${call.script(UNBASE64, text)} END`;
}

const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

function toBase32(bytes: Uint8Array): string {
  const bits = Array.from(bytes, (byte) => byte.toString(2).padStart(8, "0")).join("");
  const digits = bits.replace(/.{1,5}/g, (group) => BASE32[Number.parseInt(group.padEnd(5, "0"), 2)]);
  return digits.padEnd(Math.ceil(digits.length / 8) * 8, "=");
}

function fromBase32(text: string): Uint8Array {
  const digits = text.split("=", 1)[0].replace(/[^A-Za-z2-7]/g, "");
  const bits = Array.from(digits.toUpperCase(), (digit) => BASE32.indexOf(digit).toString(2).padStart(5, "0")).join("");
  const octets: string[] = bits.match(/.{8}/g) ?? [];
  // Spark makes a byte even of a lone last digit, by reading it together with the digit before.
  if (digits.length % 8 === 1) octets.push(bits.slice(-10, -2));
  return Uint8Array.from(octets, (octet) => Number.parseInt(octet, 2));
}

/** Each gives null for bad text. */
const BINARY_FORMATS: ReadonlyMap<string, (text: string, call: SqlCall) => string> = new Map([
  ["hex", (text: string, call: SqlCall): string => call.apply("unhex", [text, T.string])],
  ["utf-8", (text) => `encode(${text})`],
  ["utf8", (text) => `encode(${text})`],
  [
    "base64",
    (text, call) => {
      const digit = String.raw`(?:${DIGIT}[ \t-\r]*)`;
      const valid = matchesSql(text, String.raw`[ \t-\r]*(?:${digit}{4})*(?:${digit}{2}(?:==)?|${digit}{3}=?)?`);
      return `CASE WHEN ${valid} THEN ${unbase64Sql(text, call)} END`;
    },
  ],
]);

function formatOf(call: Call): string | undefined {
  return call.args.length === 1 ? "hex" : (call.constant(1) as string | null)?.toLowerCase();
}

function toBinary(name: string, failing: boolean): FunctionDefinition {
  return scalar({
    name,
    parameters: [T.string, constant(optional(T.string))],
    returns: (call) => {
      const format = formatOf(call);
      if (!failing || format === undefined || BINARY_FORMATS.has(format)) return T.binary;
      const message = `The format of \`${name}\` must be hex, utf-8, utf8 or base64, but is '${format}'.`;
      throw new MillraceError("DATATYPE_MISMATCH.INVALID_ARG_VALUE", message);
    },
    nullable: true,
    sql: ([text], call) => {
      const format = formatOf(call);
      const attempt = BINARY_FORMATS.get(format ?? "")?.(text, call);
      if (!attempt || !failing) return attempt ?? literalSql(null, T.binary);
      const failure = raise(
        T.binary,
        "CONVERSION_INVALID_INPUT",
        "'",
        { sql: text },
        `' is not ${format}. try_to_binary gives null instead.`,
      );
      return `coalesce(${attempt}, CASE WHEN ${text} IS NOT NULL THEN ${failure} END)`;
    },
  });
}

export const binaryTextFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "base64",
    parameters: [T.binary],
    returns: T.string,
    sql: ([bytes]) => {
      const lines = `rtrim(regexp_replace(to_base64(${bytes}), '.{${MIME_LINE}}', '\\0\r\n', 'g'), '\r\n')`;
      return `CASE WHEN octet_length(${bytes}) > ${(MIME_LINE / 4) * 3} THEN ${lines} ELSE to_base64(${bytes}) END`;
    },
  }),
  scalar({
    name: "unbase64",
    parameters: [T.string],
    returns: T.binary,
    sql: ([text], call) => unbase64Sql(text, call),
  }),
  scriptedFunction("to_base32", [T.binary], T.string, toBase32),
  scriptedFunction("from_base32", [T.string], T.binary, fromBase32),
  toBinary("to_binary", true),
  toBinary("try_to_binary", false),
];
