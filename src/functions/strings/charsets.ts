/** Text to bytes and back. */
import { isUtf8 } from "node:buffer";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { once, unlessNull } from "../collections/lists.js";
import { type Builder, type FunctionDefinition, macro, type Script, type SqlCall, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";
import { strictScript } from "./text-script.js";
import { STRING_OR_BINARY } from "./text-sql.js";

/** Each direction gives undefined for what the charset cannot hold. */
interface Charset {
  encode(text: string): Buffer | undefined;
  decode(bytes: Buffer): string | undefined;
}

const BYTE_ORDER_MARK = 0xfeff;

function singleByte(limit: number): Charset {
  return {
    encode: (text) =>
      text.split("").every((unit) => unit.charCodeAt(0) < limit) ? Buffer.from(text, "latin1") : undefined,
    decode: (bytes) => (bytes.every((byte) => byte < limit) ? bytes.toString("latin1") : undefined),
  };
}

function utf16(bigEndian: boolean): Charset {
  const ordered = (bytes: Buffer): Buffer => (bigEndian ? bytes.swap16() : bytes);
  return {
    encode: (text) => ordered(Buffer.from(text, "utf16le")),
    decode: (bytes) => {
      const text = bytes.length % 2 === 0 ? ordered(bytes).toString("utf16le") : undefined;
      return text === undefined || /\p{Surrogate}/u.test(text) ? undefined : text;
    },
  };
}

const MARKED_UTF16: Charset = {
  encode: (text) => utf16(true).encode(text && String.fromCharCode(BYTE_ORDER_MARK) + text),
  decode: (bytes) => {
    const mark = bytes.toString("hex", 0, 2);
    return utf16(mark !== "fffe").decode(bytes.subarray(mark === "fffe" || mark === "feff" ? 2 : 0));
  },
};

const UTF32: Charset = {
  encode: (text) => {
    const characters = [...text];
    const bytes = Buffer.alloc(4 * characters.length);
    for (const [index, character] of characters.entries())
      bytes.writeUInt32BE(character.codePointAt(0) as number, 4 * index);
    return bytes;
  },
  decode: (bytes) => {
    if (bytes.length % 4 !== 0) return undefined;
    if (bytes.toString("hex", 0, 4) === "fffe0000") bytes.swap32();
    const codes = Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index));
    if (codes[0] === BYTE_ORDER_MARK) codes.shift();
    return codes.some((code) => code > 0x10ffff) ? undefined : codes.map((code) => String.fromCodePoint(code)).join("");
  },
};

const CHARSETS: ReadonlyMap<string, Charset> = new Map([
  ["iso-8859-1", singleByte(0x100)],
  ["us-ascii", singleByte(0x80)],
  ["utf-8", { encode: (text) => Buffer.from(text), decode: (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined) }],
  ["utf-16", MARKED_UTF16],
  ["utf-16be", utf16(true)],
  ["utf-16le", utf16(false)],
  ["utf-32", UTF32],
]);

function convert<Result>(name: string, work: (charset: Charset) => Result | undefined): Result {
  const charset = CHARSETS.get(name.toLowerCase());
  if (!charset) {
    throw new MillraceError(
      "INVALID_PARAMETER_VALUE.CHARSET",
      `There is no charset '${name}'. Use one of ${[...CHARSETS.keys()].join(", ")}.`,
    );
  }
  const result = work(charset);
  if (result !== undefined) return result;
  throw new MillraceError(
    "MALFORMED_CHARACTER_CODING",
    `A value is not valid in ${name}. Check that this is the right charset.`,
  );
}

const ENCODE = strictScript("encode", [T.string, T.string], T.binary, (text, name) =>
  convert(name, (charset) => charset.encode(text)),
);
const DECODE = strictScript("decode", [T.binary, T.string], T.string, (bytes, name) =>
  convert(name, (charset) => charset.decode(Buffer.from(bytes))),
);
const REPAIR = strictScript("make_valid_utf8", [T.binary], T.string, (bytes) => Buffer.from(bytes).toString());
const REJECT = strictScript("validate_utf8", [T.binary], T.string, (bytes) => {
  const shown = Buffer.from(bytes).toString("hex", 0, 64).toUpperCase();
  throw new MillraceError(
    "INVALID_UTF8_STRING",
    `The bytes that start X'${shown}' are not UTF-8. make_valid_utf8 repairs them.`,
  );
});

function isUtf8Name(call: SqlCall): boolean {
  return String(call.constant(1)).toLowerCase() === "utf-8";
}

/** Null for bytes that are not UTF-8. */
function tryDecodeSql(bytes: string, call: SqlCall): string {
  return once(bytes, call, (value) => `TRY(decode(${value}))`);
}

/** The script gets only the bytes that are not UTF-8. */
function decodeOr(script: Script, args: readonly string[], call: SqlCall): string {
  return `coalesce(${tryDecodeSql(args[0], call)}, ${call.script(script, ...args)})`;
}

/** A string here is always valid, so a cast from binary is looked through to see the bytes that it would repair. */
function validator(name: string, onBytes: (bytes: string, call: SqlCall) => string): FunctionDefinition {
  const isTest = name === "is_valid_utf8";
  return scalar({
    name,
    parameters: [STRING_OR_BINARY],
    coerce: ([value]) => [
      value.kind === "cast" && value.child.type.kind === "binary" ? { ...value.child, label: value.label } : value,
    ],
    returns: isTest ? T.boolean : T.string,
    nullable: true,
    sql: ([value], call) => {
      if (call.types[0].kind === "binary") return onBytes(value, call);
      return isTest ? unlessNull([value], "true") : value;
    },
  });
}

/** With more than two arguments, `decode` is a CASE whose tests match null with null. */
function expandDecode(args: readonly Resolved[], build: Builder): Resolved {
  if (args.length === 2) return build.call("decode_text", ...args);
  const [subject, ...cases] = args;
  const branches = cases.map((arg, index) =>
    index % 2 === 0 && index < cases.length - 1 ? build.call("<=>", subject, arg) : arg,
  );
  return build.call("when", ...branches, ...(cases.length % 2 === 0 ? [build.literal(null, T.string)] : []));
}

export const charsetFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "encode",
    parameters: [T.string, T.string],
    returns: T.binary,
    nullable: true,
    sql: (args, call) => (isUtf8Name(call) ? `encode(${args[0]})` : call.script(ENCODE, ...args)),
  }),
  scalar({
    name: "decode_text",
    internal: true,
    parameters: [T.binary, T.string],
    returns: T.string,
    nullable: true,
    sql: (args, call) => (isUtf8Name(call) ? decodeOr(DECODE, args, call) : call.script(DECODE, ...args)),
  }),
  macro({ name: "decode", parameters: [ANY, ANY, rest(ANY)], expand: expandDecode }),
  validator("is_valid_utf8", (bytes, call) => unlessNull([bytes], `${tryDecodeSql(bytes, call)} IS NOT NULL`)),
  validator("try_validate_utf8", tryDecodeSql),
  validator("make_valid_utf8", (bytes, call) => decodeOr(REPAIR, [bytes], call)),
  validator("validate_utf8", (bytes, call) => decodeOr(REJECT, [bytes], call)),
];
