import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { launch } from "../../support/jobs.js";
import { startPostgres } from "../../support/servers/databases.mjs";
import { startKafka } from "../../support/servers/kafka.mjs";

const KILLS = 20;
const ORDERS_PER_RUN = 2000;
const [PRODUCTS, CATEGORIES] = [50, 7];

let kafka;
let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
  kafka = await startKafka();
}, 400_000);
afterAll(() => Promise.all([kafka?.remove(), postgres?.remove()]));

test(`Kafka, joined to PostgreSQL, aggregated and upserted, has exact totals after ${KILLS} kills`, async () => {
  await kafka.admin((admin) => admin.createTopics({ topics: ["orders"], partitions: 3, replicas: 1 }));
  // An upsert that ran twice would leave the same totals, so a trigger keeps every change to tell.
  await postgres.sql(`
    CREATE TABLE products AS SELECT p AS product, 'c' || p % ${CATEGORIES} AS category, (p + 0.25)::numeric(6, 2) AS price
      FROM generate_series(0, ${PRODUCTS - 1}) p;
    CREATE TABLE totals (category text PRIMARY KEY, orders bigint, revenue numeric(20, 2));
    CREATE TABLE changes (category text, added bigint);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN INSERT INTO changes VALUES (NEW.category, NEW.orders - coalesce(OLD.orders, 0)); RETURN NULL; END';
    CREATE TRIGGER noting AFTER INSERT OR UPDATE ON totals FOR EACH ROW EXECUTE FUNCTION note()`);

  const totals = Array.from({ length: CATEGORIES }, () => ({ orders: 0, cents: 0 }));
  let sent = 0;
  const sendOrders = () => {
    const messages = Array.from({ length: ORDERS_PER_RUN }, () => {
      const [product, quantity] = [(sent * 31) % PRODUCTS, (sent % 9) + 1];
      totals[product % CATEGORIES].orders++;
      totals[product % CATEGORIES].cents += quantity * (product * 100 + 25);
      return { topic: "orders", partition: sent++ % 3, value: Buffer.from(JSON.stringify({ product, quantity })) };
    });
    return kafka.producer((producer) => producer.send({ messages }));
  };
  const settings = { kafka: kafka.options, database: postgres.options, checkpointLocation: tempFolder() };
  const startJob = (untilDone) =>
    launch(process.execPath, [path.join(import.meta.dirname, "orders-job.mjs")], {
      env: { ...process.env, JOB: JSON.stringify({ ...settings, untilDone }) },
    });
  const counted = async () => Number((await postgres.sql("SELECT coalesce(sum(orders), 0) FROM totals"))[0][0]);

  const backlogs = [];
  for (let kill = 0; kill < KILLS; kill++) {
    await sendOrders();
    const before = await counted();
    const job = startJob(false);
    // Most kills come some way into a run of batches, and each fourth while the query recovers.
    const isDue = async () => (kill % 4 === 3 ? job.printed.includes("started") : (await counted()) > before);
    await vi.waitUntil(async () => job.child.exitCode !== null || (await isDue()), { timeout: 120_000, interval: 20 });
    await sleep((kill * 37) % 90);
    job.child.kill("SIGKILL");
    expect(await job.exit, job.logged).toBe("SIGKILL");
    backlogs.push(sent - (await counted()));
  }
  const last = startJob(true);
  expect(await last.exit, last.logged).toBe(0);

  expect(backlogs.filter((backlog) => backlog > 0).length).toBeGreaterThan(KILLS / 2);
  expect(await postgres.sql("SELECT * FROM totals ORDER BY 1")).toEqual(
    totals.map(({ orders, cents }, index) => [`c${index}`, String(orders), (cents / 100).toFixed(2)]),
  );
  expect(await postgres.sql("SELECT sum(added), count(*) FILTER (WHERE added <= 0) FROM changes")).toEqual([
    [String(sent), "0"],
  ]);
}, 900_000);
