import type { Hasher } from "./hasher.js";

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

function word(value: bigint): bigint {
  return BigInt.asUintN(64, value);
}

function rotate(value: bigint, bits: bigint): bigint {
  return word(value << bits) | (word(value) >> (64n - bits));
}

function round(lane: bigint, input: bigint): bigint {
  return word(rotate(lane + input * P2, 31n) * P1);
}

function addLong(hash: bigint, value: bigint): bigint {
  return word(rotate(hash ^ round(0n, value), 27n) * P1 + P4);
}

function addInt(hash: bigint, value: number): bigint {
  return word(rotate(hash ^ (BigInt(value >>> 0) * P1), 23n) * P2 + P3);
}

function finish(hash: bigint): bigint {
  let result = word(hash);
  result = word((result ^ (result >> 33n)) * P2);
  result = word((result ^ (result >> 29n)) * P3);
  return BigInt.asIntN(64, result ^ (result >> 32n));
}

function hashStripes(bytes: Buffer, end: number, seed: bigint): bigint {
  const lanes = [seed + P1 + P2, seed + P2, seed, seed - P1];
  for (let at = 0; at < end; at += 8) lanes[(at / 8) % 4] = round(lanes[(at / 8) % 4], bytes.readBigUInt64LE(at));
  const sum = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
  return lanes.reduce((hash, lane) => word((hash ^ round(0n, lane)) * P1 + P4), sum);
}

export const xxhash64: Hasher<bigint> = {
  int: (value, seed) => finish(addInt(seed + P5 + 4n, value)),
  long: (value, seed) => finish(addLong(seed + P5 + 8n, value)),
  bytes: (bytes, seed) => {
    let at = bytes.length - (bytes.length % STRIPE);
    let hash = (at > 0 ? hashStripes(bytes, at, seed) : seed + P5) + BigInt(bytes.length);
    for (; at + 8 <= bytes.length; at += 8) hash = addLong(hash, bytes.readBigUInt64LE(at));
    for (; at + 4 <= bytes.length; at += 4) hash = addInt(hash, bytes.readInt32LE(at));
    for (; at < bytes.length; at++) hash = word(rotate(hash ^ (BigInt(bytes[at]) * P5), 11n) * P1);
    return finish(hash);
  },
};
