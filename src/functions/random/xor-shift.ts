import { murmur3 } from "../hash/murmur3.js";

const SEED_OF_SEEDS = 0x3c074a61;
const BLOCK = 2048;

/** Spark's generator. Its 64 bits of state are kept as two halves, since BigInt is many times slower. */
export class XorShift {
  #high: number;
  #low: number;

  constructor(high: number, low: number) {
    this.#high = high;
    this.#low = low;
  }

  static seeded(seed: bigint): XorShift {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(seed);
    const low = murmur3.bytes(bytes, SEED_OF_SEEDS);
    return new XorShift(murmur3.bytes(bytes, low), low);
  }

  copy(): XorShift {
    return new XorShift(this.#high, this.#low);
  }

  int(): number {
    this.#mixLeft(21);
    this.#low ^= this.#high >>> 3;
    this.#mixLeft(4);
    return this.#low;
  }

  double(): number {
    return ((this.int() & (2 ** 26 - 1)) * 2 ** 27 + (this.int() & (2 ** 27 - 1))) / 2 ** 53;
  }

  /** Two normal values, by the polar method. */
  gaussians(): number[] {
    for (;;) {
      const point = [2 * this.double() - 1, 2 * this.double() - 1];
      const square = point[0] ** 2 + point[1] ** 2;
      if (square > 0 && square < 1) return point.map((part) => part * Math.sqrt((-2 * Math.log(square)) / square));
    }
  }

  #mixLeft(bits: number): void {
    this.#high ^= (this.#high << bits) | (this.#low >>> (32 - bits));
    this.#low ^= this.#low << bits;
  }
}

/** The values that a seed gives, by position. It keeps one block of them, and the state at the start of each block. */
export class Draws<Drawn> {
  readonly #starts: XorShift[];
  readonly #draw: (generator: XorShift) => readonly Drawn[];
  #blockNumber = -1;
  #block: Drawn[] = [];

  constructor(seed: bigint, draw: (generator: XorShift) => readonly Drawn[]) {
    this.#starts = [XorShift.seeded(seed)];
    this.#draw = draw;
  }

  at(position: number): Drawn {
    const wanted = Math.floor(position / BLOCK);
    while (this.#blockNumber !== wanted) {
      this.#blockNumber = Math.min(wanted, this.#starts.length - 1);
      const generator = this.#starts[this.#blockNumber].copy();
      this.#block = [];
      while (this.#block.length < BLOCK) this.#block.push(...this.#draw(generator));
      this.#starts[this.#blockNumber + 1] = generator;
    }
    return this.#block[position % BLOCK];
  }
}
