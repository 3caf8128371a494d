// Each query as streaming Spark SQL, and as `answer`: a batch query for plain DuckDB, written separately.
// In an answer, the tables `closed_…` lack the last events, whose own windows never close.
import { SIDE_KEYS } from "./generate.mjs";

const timed = (stream) => `${stream} WATERMARK dateTime DELAY OF INTERVAL 4 SECONDS`;
const bucket = (seconds) => `to_timestamp(epoch_us(dateTime) // ${seconds * 1_000_000} * ${seconds})`;
const same = (sql) => ({ sql, answer: sql });

const statistics = (day) => `
  SELECT auction, ${day} AS day, count(*) AS total_bids,
    count(*) FILTER (WHERE price < 10000) AS rank1_bids,
    count(*) FILTER (WHERE price >= 10000 AND price < 1000000) AS rank2_bids,
    count(*) FILTER (WHERE price >= 1000000) AS rank3_bids,
    min(price) AS min_price, max(price) AS max_price, CAST(floor(avg(price)) AS BIGINT) AS avg_price, sum(price) AS sum_price
  FROM bid GROUP BY auction, ${day}`;

export const QUERIES = {
  q0: { title: "pass through", ...same("SELECT auction, bidder, price, dateTime, extra FROM bid") },
  q1: {
    title: "currency conversion",
    ...same("SELECT auction, bidder, 0.908 * price AS price, dateTime, extra FROM bid"),
  },
  q2: { title: "selection", ...same("SELECT auction, price FROM bid WHERE auction % 123 = 0") },
  q3: {
    title: "local item suggestion",
    ...same(`
      SELECT p.name, p.city, p.state, a.id FROM auction a JOIN person p ON a.seller = p.id
      WHERE a.category = 10 AND p.state IN ('OR', 'ID', 'CA')`),
  },
  q5: {
    title: "hot items",
    sql: `
      WITH counts AS (
        SELECT window AS span, auction, count(*) AS num FROM ${timed("bid")}
        GROUP BY window(dateTime, '10 seconds', '2 seconds'), auction),
      tops AS (SELECT span, max(num) AS top FROM counts GROUP BY span)
      SELECT counts.span.start, auction, num FROM counts JOIN tops ON counts.span = tops.span AND num >= top`,
    answer: `
      SELECT ${bucket(2)} - to_seconds(2 * back) AS start, auction, count(*) AS num FROM closed_bid, range(5) t(back)
      GROUP BY 1, 2 QUALIFY num = max(num) OVER (PARTITION BY start)`,
  },
  q7: {
    title: "highest bid",
    sql: `
      WITH bids AS (SELECT window(dateTime, '10 seconds') AS span, auction, price, bidder, extra FROM ${timed("bid")}),
      tops AS (SELECT span, max(price) AS top FROM bids GROUP BY span)
      SELECT bids.span.start, auction, price, bidder, extra FROM bids JOIN tops ON bids.span = tops.span AND price = top`,
    answer: `
      WITH bids AS (SELECT ${bucket(10)} AS start, auction, price, bidder, extra FROM closed_bid)
      FROM bids WHERE (start, price) IN (SELECT (start, max(price)) FROM bids GROUP BY start)`,
  },
  q8: {
    title: "new users who sell",
    sql: `
      WITH people AS (SELECT window AS span, id, name FROM ${timed("person")} GROUP BY window(dateTime, '10 seconds'), id, name),
      sellers AS (SELECT window AS span, seller FROM ${timed("auction")} GROUP BY window(dateTime, '10 seconds'), seller)
      SELECT id, name, people.span.start FROM people JOIN sellers ON id = seller AND people.span = sellers.span`,
    answer: `
      SELECT id, name, ${bucket(10)} AS start FROM closed_person
      WHERE (id, start) IN (SELECT (seller, ${bucket(10)}) FROM closed_auction)`,
  },
  q11: {
    title: "user sessions",
    sql: `
      SELECT bidder, count(*) AS bids, session_window.start, session_window.end FROM ${timed("bid")}
      GROUP BY bidder, session_window(dateTime, '10 seconds')`,
    answer: `
      WITH marked AS (
        SELECT bidder, dateTime, dateTime > lag(dateTime) OVER (PARTITION BY bidder ORDER BY dateTime) + INTERVAL 10 SECONDS AS opens
        FROM closed_bid),
      numbered AS (SELECT *, count(*) FILTER (WHERE opens) OVER (PARTITION BY bidder ORDER BY dateTime) AS visit FROM marked)
      SELECT bidder, count(*), min(dateTime), max(dateTime) + INTERVAL 10 SECONDS FROM numbered GROUP BY bidder, visit`,
  },
  q13: {
    title: "join with a side table",
    ...same(`SELECT auction, bidder, price, dateTime, value FROM bid JOIN side ON auction % ${SIDE_KEYS} = key`),
  },
  q17: {
    title: "auction statistics",
    outputMode: "update",
    sql: statistics("date_format(dateTime, 'yyyy-MM-dd')"),
    answer: statistics("strftime(dateTime, '%Y-%m-%d')"),
    /** Keeps each group's last update. */
    fold: "QUALIFY total_bids = max(total_bids) OVER (PARTITION BY auction, day)",
  },
};
