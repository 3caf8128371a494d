// The benchmark's input, and the answers that it must give, worked out here with no engine.
import fs from "node:fs";
import path from "node:path";

export const FILES = 20;
const WORDS = 20_000_000;
const DISTINCT_WORDS = 100_000;
const WORDS_PER_LINE = 10;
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

/** A sum of hashes, which is the same for the same lines in any order. */
export class LineDigest {
  lines = 0;
  sum = 0;

  add(line) {
    let hash = 0x811c9dc5;
    for (let index = 0; index < line.length; index++) hash = Math.imul(hash ^ line.charCodeAt(index), 0x01000193);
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
    writeLines(path.join(folder, fileName(file, "txt")), WORDS / FILES / WORDS_PER_LINE, () =>
      Array.from({ length: WORDS_PER_LINE }, word).join(" "),
    );
    for (const [rank, total] of totals.entries()) if (total > before[rank]) expected.add(`${words[rank]},${total}`);
  }
  return expected;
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

/** Writes both inputs, and gives the digest of each job's output. */
export function writeData(folder) {
  return { wordcount: writeText(path.join(folder, "text")), join: writeHoldings(folder) };
}

export function digestOfFolder(folder) {
  const digest = new LineDigest();
  for (const entry of fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((found) => found.isFile())) {
    const lines = fs.readFileSync(path.join(entry.parentPath, entry.name), "latin1").split("\n");
    for (const line of lines.slice(0, -1)) digest.add(line);
  }
  return digest;
}
