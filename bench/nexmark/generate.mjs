// Writes the people, auctions and bids of an online auction as Parquet files, a file of each for every batch.
//
// The model is that of the Nexmark benchmark: of 50 events, one is a person, three are auctions and the rest are bids,
// and most activity goes to a few recent people and auctions. The numbers and the text are our own, so answers and
// times cannot be compared with published results.
import fs from "node:fs";
import path from "node:path";
import { MACROS, sqlText } from "../tpch/generate.mjs";

export const STREAMS = ["person", "auction", "bid"];
export const SIDE_KEYS = 10_000;

const START = "TIMESTAMPTZ '2024-03-01 23:55:00+00'";
const MICROSECONDS_PER_EVENT = 100;
/** Less than the queries' watermark delay, so that no event is late. */
const MOST_DISORDER_MICROSECONDS = 3_000_000;

const below = (limit, stream) => `(draw(n, ${stream}::BIGINT) % ${limit})`;
const oneOf = (words, stream) => `string_split('${words}', ',')[1 + ${below(words.split(",").length, stream)}]`;
/** One of the last thousand ids up to `newest`, and in `hot` cases of four the one that is in fashion. */
const recent = (newest, hot, stream) =>
  `1000 + CASE WHEN ${below(4, stream)} < ${hot} THEN ${newest} // 100 * 100 ELSE greatest(0, ${newest} - ${below(1000, stream + 1)}) END`;
const price = (stream) => `round(100 * pow(10, ${below(1_000_000, stream)} * 6e-6))::BIGINT`;
const EXTRA = "md5(n::VARCHAR) AS extra";

const COLUMNS = {
  person: `1000 + n // 50 AS id, ${oneOf("Ada,Ben,Cleo,Dev,Eva,Finn", 1)} || ' ' || ${oneOf("Reed,Stone,Marsh,Hill", 2)} AS name,
    'p' || n || '@example.com' AS emailAddress, (4e15::BIGINT + ${below(1e9, 3)})::VARCHAR AS creditCard,
    ${oneOf("Boise,Bend,Fresno,Tucson,Tacoma,Casper", 4)} AS city, ${oneOf("ID,OR,CA,AZ,WA,WY", 4)} AS state, dateTime, ${EXTRA}`,
  auction: `1000 + n // 50 * 3 + n % 50 - 1 AS id, 'item ' || n AS itemName, 'lot ' || ${below(1e6, 5)} AS description,
    ${price(6)} AS initialBid, ${price(6)} + ${price(7)} AS reserve, dateTime, dateTime + to_seconds(1 + ${below(60, 8)}) AS expires,
    ${recent("n // 50", 3, 9)} AS seller, 10 + ${below(5, 11)} AS category, ${EXTRA}`,
  bid: `${recent("(n // 50 * 3 + 2)", 2, 12)} AS auction, ${recent("n // 50", 3, 14)} AS bidder, ${price(16)} AS price,
    ${oneOf("web,app,phone,partner", 17)} AS channel, 'https://example.com/item/' || ${below(10_000, 18)} AS url, dateTime, ${EXTRA}`,
};
const PLACES = { person: "n % 50 = 0", auction: "n % 50 BETWEEN 1 AND 3", bid: "n % 50 > 3" };

/** The last batch ends with 50 events from an hour later, which close every window before them. It gives their time. */
export async function generate(duck, folder, events, batches) {
  await duck.run(MACROS);
  const closing = `${START} + to_microseconds(${events * MICROSECONDS_PER_EVENT}) + INTERVAL 1 HOUR`;
  const time = `CASE WHEN n >= ${events} THEN ${closing}
    ELSE ${START} + to_microseconds(n * ${MICROSECONDS_PER_EVENT} - ${below(MOST_DISORDER_MICROSECONDS, 0)}) END`;
  const boundary = (batch) => (batch === batches ? events + 50 : Math.floor((events * batch) / batches));
  for (const stream of STREAMS) {
    fs.mkdirSync(path.join(folder, stream));
    for (let batch = 0; batch < batches; batch++) {
      const file = path.join(folder, stream, `${batch}.parquet`);
      const rows = `SELECT n, ${time} AS dateTime FROM range(${boundary(batch)}, ${boundary(batch + 1)}) t(n) WHERE ${PLACES[stream]}`;
      await duck.run(`COPY (SELECT ${COLUMNS[stream]} FROM (${rows})) TO ${sqlText(file)}`);
      fs.utimesSync(file, 1e9 + batch, 1e9 + batch);
    }
  }
  const side = `SELECT n AS key, 'label ' || n AS value FROM range(${SIDE_KEYS}) t(n)`;
  await duck.run(`COPY (${side}) TO ${sqlText(path.join(folder, "side.parquet"))}`);
  return closing;
}
