// The benchmark's input, and the answers that it must give, worked out here with no engine.
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";

export const FILES = 20;
const WORDS = 20_000_000;
const DISTINCT_WORDS = 100_000;
const WORDS_PER_LINE = 10;
export const LINES = WORDS / WORDS_PER_LINE;
const UPDATES = 10_000_000;
const OWNERS = 100;
const SYMBOLS = 1000;

/** Xorshift, as a number from 0 up to 1. */
function randomFrom(seed) {
  let state = seed;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

const [FNV_START, FNV_PRIME, LINE_FEED] = [0x811c9dc5 | 0, 0x01000193, 10];

/** A sum of hashes, which is the same for the same lines in any order. */
class LineDigest {
  lines = 0;
  sum = 0;

  add(line) {
    let hash = FNV_START;
    for (let index = 0; index < line.length; index++) hash = Math.imul(hash ^ line.charCodeAt(index), FNV_PRIME);
    this.#count(hash);
  }

  addLines(bytes) {
    for (let index = 0, hash = FNV_START; index < bytes.length; index++) {
      if (bytes[index] === LINE_FEED) this.#count(hash);
      hash = bytes[index] === LINE_FEED ? FNV_START : Math.imul(hash ^ bytes[index], FNV_PRIME);
    }
  }

  #count(hash) {
    this.lines++;
    this.sum = (this.sum + hash) >>> 0;
  }
}

function writeLines(file, count, lineAt, header) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const lines = Array.from({ length: count }, (_, index) => lineAt(index));
  fs.writeFileSync(file, `${header ? `${header}\n` : ""}${lines.join("\n")}\n`);
}

const fileName = (index, extension) => `${String(index).padStart(2, "0")}.${extension}`;

/** Word frequencies follow Zipf's law. Update mode writes each word of a file once, with its total so far. */
export function writeText(folder) {
  const random = randomFrom(2463534242);
  const vocabulary = new Set();
  while (vocabulary.size < DISTINCT_WORDS) {
    const length = Math.floor(2 + Math.log2(vocabulary.size + 2) / 3 + 4 * random());
    vocabulary.add(String.fromCharCode(...Array.from({ length }, () => 97 + Math.floor(26 * random()))));
  }
  const words = [...vocabulary];
  const totals = new Uint32Array(words.length);
  const expected = new LineDigest();
  for (let file = 0; file < FILES; file++) {
    const before = totals.slice();
    const word = () => {
      const rank = Math.floor((DISTINCT_WORDS + 1) ** random()) - 1;
      totals[rank]++;
      return words[rank];
    };
    writeLines(path.join(folder, fileName(file, "txt")), LINES / FILES, () =>
      Array.from({ length: WORDS_PER_LINE }, word).join(" "),
    );
    for (const [rank, total] of totals.entries()) if (total > before[rank]) expected.add(`${words[rank]},${total}`);
  }
  return {
    expected,
    totals: new Map(words.map((word, rank) => [word, totals[rank]]).filter(([, total]) => total > 0)),
  };
}

/** One update in eleven is for a symbol that nobody holds. */
function writeHoldings(folder) {
  const random = randomFrom(88675123);
  const below = (limit) => Math.floor(limit * random());
  const holdings = Array.from({ length: SYMBOLS * OWNERS }, (_, index) => {
    const symbol = Math.floor(index / OWNERS);
    const price = (1 + below(50_000)) / 100;
    return `S${symbol},${index % OWNERS},Company ${symbol},${below(1000)},${Number.isInteger(price) ? price.toFixed(1) : price}`;
  });
  writeLines(
    path.join(folder, "stocks.csv"),
    holdings.length,
    (index) => holdings[index],
    "SYMBOL,OWNERID,COMPANY,NUM_STOCKS,PRICE",
  );
  const expected = new LineDigest();
  const update = () => {
    const [symbol, owner, change] = [below(1.1 * SYMBOLS), below(OWNERS), below(200) - 100];
    if (symbol < SYMBOLS) expected.add(`${holdings[symbol * OWNERS + owner]},${change}`);
    return `S${symbol},${owner},${change}`;
  };
  for (let file = 0; file < FILES; file++)
    writeLines(path.join(folder, "updates", fileName(file, "csv")), UPDATES / FILES, update, "SYMBOL,OWNERID,UPDATE");
  return expected;
}

/** Writes both inputs. Gives the digest of each job's output at a file a batch, and each word's total. */
export function writeData(folder) {
  const { expected, totals } = writeText(path.join(folder, "text"));
  return { wordcount: expected, totals, join: writeHoldings(folder) };
}

/** Makes a folder with each input file several times over, and gives its path. */
export function multiply(folder, target, copies) {
  for (const input of ["text", "updates"]) {
    fs.mkdirSync(path.join(target, input), { recursive: true });
    for (let copy = 0; copy < copies; copy++)
      for (const name of fs.readdirSync(path.join(folder, input)))
        fs.copyFileSync(path.join(folder, input, name), path.join(target, input, `${copy}-${name}`));
  }
  fs.copyFileSync(path.join(folder, "stocks.csv"), path.join(target, "stocks.csv"));
  return target;
}

function* outputFiles(out) {
  for (const name of fs.readdirSync(path.join(out, "rows"), { recursive: true }))
    if (name.endsWith(".csv")) yield fs.readFileSync(path.join(out, "rows", name));
}

export function checkRows(out, expected, copies = 1) {
  const digest = new LineDigest();
  for (const bytes of outputFiles(out)) digest.addLines(bytes);
  assert.deepEqual({ ...digest }, { lines: copies * expected.lines, sum: (copies * expected.sum) >>> 0 });
}

/** Checks each word's highest count. */
export function checkTotals(out, totals, copies = 1) {
  const highest = new Map();
  for (const bytes of outputFiles(out)) {
    for (const line of bytes.toString().split("\n").slice(0, -1)) {
      const [word, count] = line.split(",");
      highest.set(word, Math.max(highest.get(word) ?? 0, count));
    }
  }
  assert.equal(highest.size, totals.size);
  for (const [word, total] of totals) assert.equal(highest.get(word), copies * total, word);
}
