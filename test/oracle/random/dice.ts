import { createHash } from "node:crypto";

/** Random choices that depend only on the seed. */
export class Dice {
  #seed;
  #throws = 0;

  constructor(seed) {
    this.#seed = seed;
  }

  below(limit) {
    return (
      createHash("md5")
        .update(`${this.#seed} ${this.#throws++}`)
        .digest()
        .readUInt32LE() % limit
    );
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}
