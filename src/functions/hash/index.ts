import { MillraceError } from "../../errors/millrace-error.js";
import { containsType, type DataType, simpleString, T } from "../../plan/data-type.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";
import { strictScriptSql } from "../scripted.js";
import { type Hasher, hashValue } from "./hasher.js";
import { murmur3 } from "./murmur3.js";
import { xxhash64 } from "./xxhash64.js";

function rowHash<Hash extends number | bigint>(
  name: string,
  hasher: Hasher<Hash>,
  seed: Hash,
  returns: DataType,
): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY, rest(ANY)],
    returns: ({ types }) => {
      if (!types.some((type) => containsType(type, ({ kind }) => kind === "map"))) return returns;
      const message = `\`${name}\` cannot take a map, since equal maps may list their entries in different orders. Use map_entries.`;
      throw new MillraceError("DATATYPE_MISMATCH.HASH_MAP_TYPE", message);
    },
    nullable: false,
    sql: (args, { types, script }) =>
      script(
        {
          key: `${name} ${JSON.stringify(types.map(simpleString))}`,
          parameters: types,
          returns,
          run: (values) =>
            values.reduce<Hash>((hash, value, index) => hashValue(hasher, value, types[index], hash), seed),
        },
        ...args,
      ),
  });
}

function sha2(bytes: Uint8Array, bits: number): string | null {
  if (![0, 224, 256, 384, 512].includes(bits)) return null;
  return process.getBuiltinModule("node:crypto").hash(`sha${bits || 256}`, bytes);
}

export const hashFunctions: readonly FunctionDefinition[] = [
  rowHash("hash", murmur3, 42, T.int),
  rowHash("xxhash64", xxhash64, 42n, T.bigint),
  scalar({ name: "md5", parameters: [T.binary], returns: T.string, sql: ([bytes]) => `md5(${bytes})` }),
  scalar({
    name: "sha1",
    aliases: ["sha"],
    parameters: [T.binary],
    returns: T.string,
    sql: ([bytes]) => `sha1(${bytes})`,
  }),
  scalar({
    name: "sha2",
    parameters: [T.binary, T.int],
    returns: T.string,
    nullable: true,
    sql: ([bytes, bits], call) =>
      `CASE WHEN ${bits} IN (0, 256) THEN sha256(${bytes}) ELSE ${strictScriptSql([bytes, bits], call, sha2)} END`,
  }),
  scalar({
    name: "crc32",
    parameters: [T.binary],
    returns: T.bigint,
    sql: (args, call) =>
      strictScriptSql(args, call, (bytes: Uint8Array) => BigInt(process.getBuiltinModule("node:zlib").crc32(bytes))),
  }),
];
