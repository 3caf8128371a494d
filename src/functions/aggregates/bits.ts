import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { uncast } from "../collections/checks.js";
import { noneNull } from "../collections/lists.js";
import { aggregate, type FunctionDefinition, type Script } from "../definition.js";
import { INTEGRAL, type Parameter } from "../parameters.js";
import { independentPart, resultState } from "./state.js";

const WHOLE = uncast(INTEGRAL);

function folding(
  name: string,
  input: Parameter,
  combine: (a: string, b: string) => string,
  ...aliases: string[]
): FunctionDefinition {
  return aggregate({
    name,
    aliases,
    parameters: [input],
    returns: ({ types: [type] }) => (type.kind === "void" ? T.int : type),
    state: (args, call) =>
      resultState(
        independentPart(0, { name: "value", storage: storageType(call.type), partial: call.fold(name, args) }, combine),
      ),
  });
}

const BITMAP_BYTES = 4096;

function unite(bytes: Uint8Array, other: Uint8Array): void {
  bytes.set(bytes.map((byte, index) => byte | (other[index] ?? 0)));
}

function intersect(bytes: Uint8Array, other: Uint8Array): void {
  bytes.set(bytes.map((byte, index) => byte & (other[index] ?? 0)));
}

function merging(add: typeof unite): Script {
  return {
    parameters: [T.binary, T.binary],
    returns: T.binary,
    run: ([stored, fresh]) => {
      if (stored && fresh) add(stored as Uint8Array, fresh as Uint8Array);
      return stored ?? fresh;
    },
  };
}

function bitmap<Input>(
  name: string,
  input: typeof T.bigint | typeof T.binary,
  fill: number,
  add: (bytes: Uint8Array, value: Input) => void,
  merge: Script,
): FunctionDefinition {
  const script: Script = {
    parameters: [T.array(input)],
    returns: T.binary,
    run: ([values]) => {
      const bytes = new Uint8Array(BITMAP_BYTES).fill(fill);
      for (const value of (values ?? []) as Input[]) add(bytes, value);
      return bytes;
    },
  };
  return aggregate({
    name,
    parameters: [input],
    returns: T.binary,
    nullable: false,
    state: (args, call) =>
      resultState({
        name: "bitmap",
        storage: "BLOB",
        partial: call.script(script, call.fold("list", args, { where: noneNull(args), distinct: true })),
        merge: ([stored], [fresh]) => call.script(merge, stored, fresh),
      }),
  });
}

function setBit(bytes: Uint8Array, position: bigint): void {
  if (position < 0n || position >= BITMAP_BYTES * 8) {
    const message = `A bitmap has the positions 0 to ${BITMAP_BYTES * 8 - 1}, but got ${position}. Use bitmap_bit_position.`;
    throw new MillraceError("INVALID_BITMAP_POSITION", message);
  }
  bytes[Number(position) >> 3] |= 1 << (Number(position) & 7);
}

export const bitFunctions: readonly FunctionDefinition[] = [
  folding("bool_and", T.boolean, (a, b) => `${a} AND ${b}`, "every"),
  folding("bool_or", T.boolean, (a, b) => `${a} OR ${b}`, "any", "some"),
  folding("bit_and", WHOLE, (a, b) => `${a} & ${b}`),
  folding("bit_or", WHOLE, (a, b) => `${a} | ${b}`),
  folding("bit_xor", WHOLE, (a, b) => `xor(${a}, ${b})`),
  bitmap("bitmap_construct_agg", T.bigint, 0, setBit, merging(unite)),
  bitmap("bitmap_or_agg", T.binary, 0, unite, merging(unite)),
  bitmap("bitmap_and_agg", T.binary, 0xff, intersect, merging(intersect)),
];
