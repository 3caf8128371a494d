// For each job of the soak: `send` gives it some input, `finish` ends that, and `isExact` compares its output with what it was given.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { WebSocket } from "ws";

const ITEMS = 100;
const priceOf = (item) => 7 * item + 1;

async function connect(port) {
  const socket = net.connect({ port, host: "127.0.0.1", noDelay: true });
  await once(socket, "connect");
  return socket;
}

/** Adds to a map that holds only what is not zero. */
function tally(map, key, amount) {
  const total = (map.get(key) ?? 0) + amount;
  if (total === 0) map.delete(key);
  else map.set(key, total);
}

/** The rows of the output files, which are then removed, as a consumer would. */
function consume(folder) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => name.startsWith("part-")) : [];
  return names.flatMap((name) => {
    const text = fs.readFileSync(path.join(folder, name), "utf8");
    fs.rmSync(path.join(folder, name));
    return text
      .split("\n")
      .filter(Boolean)
      .map((line) => line.split(",").map(Number));
  });
}

export function prepareFolder(folder) {
  fs.cpSync(path.join(import.meta.dirname, "jobs"), folder, { recursive: true });
  fs.mkdirSync(path.join(folder, "orders"));
  const prices = Array.from({ length: ITEMS }, (_, item) => `${item},${priceOf(item)}\n`);
  fs.writeFileSync(path.join(folder, "prices.csv"), prices.join(""));
}

export async function wordLoad(port, countsPort) {
  const socket = await connect(port);
  const subscriber = new WebSocket(`ws://127.0.0.1:${countsPort}`);
  const sent = new Map();
  let [count, latest] = [0, '{"rows":[]}'];
  subscriber.on("message", (message) => (latest = message));
  return {
    perSecond: 25,
    send() {
      const words = Array.from({ length: 10 }, () => `word${(count++ * 37) % 200}`);
      for (const word of words) tally(sent, word, 1);
      socket.write(`${words.join(" ")}\n`);
    },
    finish: () => socket.end(),
    isExact() {
      const { rows } = JSON.parse(latest);
      return rows.length === sent.size && rows.every((row) => row.count === sent.get(row.word));
    },
    describe: () => `${count} words`,
  };
}

/** Each file has a name that was never used before, and the job deletes it. */
export function orderLoad(folder) {
  const input = path.join(folder, "orders");
  const owed = new Map();
  let [id, files] = [0, 0];
  return {
    perSecond: 10,
    send() {
      const ids = Array.from({ length: 20 }, () => id++);
      for (const one of ids) tally(owed, `${one},${priceOf(one % ITEMS)}`, 1);
      fs.writeFileSync(path.join(input, ".draft"), ids.map((one) => `${one},${one % ITEMS}\n`).join(""));
      fs.renameSync(path.join(input, ".draft"), path.join(input, `orders-${files++}.csv`));
    },
    finish() {},
    isExact() {
      for (const row of consume(path.join(folder, "priced"))) tally(owed, row.join(), -1);
      return owed.size === 0 && fs.readdirSync(input).length === 0;
    },
    describe: () => `${id} orders in ${files} files`,
  };
}

/** Event time moves on a second with each send, so windows open and close all the time. Events are up to 4 s behind. */
export async function eventLoad(folder, port) {
  const socket = await connect(port);
  const owed = new Map();
  let [now, count] = [1e9, 0];
  return {
    perSecond: 10,
    send() {
      now++;
      const events = Array.from({ length: 10 }, (_, index) => ({ second: now - (index % 5), key: count++ % 7 }));
      for (const { second, key } of events) tally(owed, `${second - (second % 10)},${key}`, 1);
      socket.write(events.map((event) => `${JSON.stringify(event)}\n`).join(""));
    },
    // This event closes every window but its own.
    finish: () => socket.end(JSON.stringify({ second: now + 100, key: 0 })),
    isExact() {
      for (const [start, key, rows] of consume(path.join(folder, "windows"))) tally(owed, `${start},${key}`, -rows);
      return owed.size === 0;
    },
    describe: () => `${count} events`,
  };
}
