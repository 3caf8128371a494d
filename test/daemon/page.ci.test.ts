// The page in a real browser, against a real daemon.
import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { serving, startDaemon } from "../support/daemon.js";
import { tempFolder } from "../support/folders.js";
import { millrace } from "../support/jobs.js";
import { drop, eventually, freePort } from "../support/streams.js";
import { send } from "./jobs.js";

const START = 'import { Session, functions as F } from "millrace";\nconst spark = Session.create();\n';
const MARKUP = "<img src=x onerror=alert(1)>";

const wordsJob = (port) => `${START}
  const lines = spark.readStream.format("socket").options({ port: ${port}, listen: true }).load();
  const counts = lines.select(F.explode(F.split("value", " ")).alias("word")).groupBy("word").count().orderBy("word");
  await counts.writeStream.outputMode("complete").format("memory").queryName("counts").start();`;

const ORDERS_JOB = `
  CREATE TEMPORARY VIEW orders (item STRING, amount INT) USING csv OPTIONS (path 'input');
  CREATE STREAMING TABLE large USING csv OPTIONS (path 'output') AS SELECT * FROM STREAM orders WHERE amount > 10;`;

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.MILLRACE_CHROMIUM ?? "/usr/bin/chromium" });
});
afterAll(() => browser?.close());

/** The test fails if the page throws, breaks its security policy, opens a dialog or asks another server for anything. */
async function open(url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", ({ message }) => faults.push(message));
  page.on("console", (line) => /Content Security|Trusted/i.test(line.text()) && faults.push(line.text()));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url().startsWith(new URL(url).origin) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const region = (page, name) => page.getByRole("region", { name, exact: true });
const link = (page, name) => page.getByRole("main").getByRole("link", { name, exact: true });
const figure = (page, name) => page.locator(".stats div").filter({ hasText: name }).locator("dd");
const status = (page) => page.locator(".heading").getByRole("status");
const shows = (locator, text) => eventually(async () => expect(await locator.innerText()).toMatch(text));

function hasRows(within, rows) {
  const cells = (found) => found.map((row) => [...row.children].map((cell) => cell.textContent));
  return eventually(async () => expect(await within.locator("tbody tr").evaluateAll(cells)).toEqual(rows));
}

async function tabTo(page, target) {
  await target.waitFor();
  for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses++) {
    expect(presses).toBeLessThan(40);
    await page.keyboard.press("Tab");
  }
}

test("a dropped file and sent words change the page; a query stops and starts; its finished run opens", async () => {
  const [port, daemon] = [await freePort(), await startDaemon({ "input/.keep": "" })];
  const page = await open(daemon.url);
  await page.getByText("No jobs yet").waitFor();
  daemon.write("orders.sql", ORDERS_JOB);
  daemon.write("words.ts", wordsJob(port));
  await shows(figure(page, "Queries running"), /^2 of 2$/);

  await link(page, "counts").click();
  await send(port, "to be or not to be\n");
  const output = region(page, "Latest output");
  await hasRows(output, [
    ["be", "2"],
    ["not", "1"],
    ["or", "1"],
    ["to", "2"],
  ]);
  await shows(page.getByRole("figure", { name: "State size" }), /4\s+rows/);
  await shows(region(page, "Plan"), /Stream socket.*1 row.*Generate.*6 rows.*Aggregate.*4 rows.*Write memory/s);

  await page.getByRole("navigation", { name: "Queries" }).getByRole("link", { name: "large" }).click();
  await output.getByText("No output yet").waitFor();
  const input = path.join(daemon.folder, "input");
  drop(input, "1.csv", "tea,5\ncake,20\npie,many\n");
  await hasRows(output, [["cake", "20"]]);
  await shows(figure(page, "Rows in"), /^3$/);
  await shows(region(page, "Bad and late records"), /pie,many.*1\.csv/s);

  await page.getByRole("button", { name: "Stop large" }).click();
  await shows(status(page), "Stopped");
  expect(await daemon.api("/api/jobs/orders.sql/queries/large")).toMatchObject({ state: "stopped" });
  drop(input, "2.csv", "jam,30\n");
  await page.getByRole("button", { name: "Start large" }).click();
  await shows(status(page), "Running");
  await hasRows(output, [["jam", "30"]]);

  await page.getByRole("link", { name: "History" }).click();
  await page
    .getByRole("row", { name: /large Succeeded/ })
    .getByRole("link")
    .click();
  await shows(region(page, "Operators"), /Stream csv.*\b3\b.*Filter \(amount > 10\)\s+1\b.*Write csv/s);
  await shows(region(page, "Timeline"), /Input rate.*Batch time/s);

  // A page that is opened later is told all that the first one was.
  await hasRows(region(await open(`${daemon.url}/#/jobs/orders.sql/large`), "Latest output"), [["jam", "30"]]);
});

test("the keyboard reaches everything, and markup in names, data and errors stays text", async () => {
  const name = `${MARKUP}/#?%`;
  const job = `${START}
    const rows = spark.readStream.text("input").toDF("<b>name</b>").filter(F.col("<b>name</b>").notEqual("<i>x</i>"));
    await rows.writeStream.queryName(${JSON.stringify(name)}).foreachBatch(() => {}).start();`;
  const daemon = await startDaemon({ "input/.keep": "", "<u>.ts": job, "broken.sql": `SELECT \`${MARKUP}\`` });
  drop(path.join(daemon.folder, "input"), "1.txt", `${MARKUP}\n<script>alert(2)</script>\n`);
  const page = await open(daemon.url);
  await shows(region(page, "broken.sql"), /This job has failed.*UNRESOLVED_COLUMN.*<img src=x/s);
  await shows(figure(page, "Needs attention"), "1 job");

  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await shows(page.locator(":focus"), /^Jobs$/);
  await tabTo(page, link(page, name));
  await page.keyboard.press("Enter");
  await shows(page.locator("h1:focus"), name);
  await hasRows(region(page, "Latest output"), [[MARKUP], ["<script>alert(2)</script>"]]);
  await shows(region(page, "Latest output"), "<b>name</b>");

  const button = page.locator(".heading").getByRole("button");
  await tabTo(page, button);
  await page.keyboard.press("Enter");
  await shows(status(page), "Stopped");
  await shows(page.locator("button:focus"), /^Start$/);
  await page.keyboard.press("Space");
  await shows(status(page), "Running");

  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  expect(await page.locator("input:focus").isChecked()).toBe(true);
  const chart = page.getByRole("slider", { name: "Input rate over time" });
  await tabTo(page, chart);
  await page.keyboard.press("ArrowLeft");
  await eventually(async () => expect(await chart.getAttribute("aria-valuetext")).toMatch(/\d\d:\d\d:\d\d$/));
  await tabTo(page, region(page, "Plan").getByRole("button", { name: /^Filter/ }));
  await page.keyboard.press("Enter");
  await shows(region(page, "Plan").getByRole("status"), "<b>name</b> = <i>x</i>");
  expect(await page.locator("main :is(img, script, b, i, u), nav :is(img, u)").count()).toBe(0);

  daemon.write("<u>.ts", "const broken = ;");
  await page.getByText("The version before it is still running.").waitFor();
  await shows(status(page), "Running");
});

test("history is served alone, in dark and narrow too, behind a token, and the page outlives its server", async () => {
  const folder = tempFolder({ "report.ts": `${START}await spark.range(100).filter("id < 7").show();` });
  const [history, port] = [path.join(folder, "history"), String(await freePort())];
  expect(await millrace(["run", path.join(folder, "report.ts"), "--history", history]).exit).toBe(0);
  const token = "a-token-that-is-long-enough";
  const serve = (given) =>
    serving(millrace(["history", history, "--port", port], { env: { ...process.env, MILLRACE_TOKEN: given } }));
  const stop = (server) => server.child.kill() && server.exit;
  let server = await serve(token);
  const page = await open(`${server.url}/?token=${token}`, {
    colorScheme: "dark",
    viewport: { width: 360, height: 640 },
  });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

  await link(page, "show at report.ts:3").waitFor();
  expect(await overflow()).toBe(0);
  expect(await page.getByRole("link", { name: "Jobs" }).count()).toBe(0);
  await link(page, "show at report.ts:3").click();
  await shows(region(page, "Timeline"), /Planning.*Running.*Fetching rows/s);
  await shows(region(page, "Plan"), /Range.*100 rows.*Filter.*7 rows.*Result/s);
  expect(await overflow()).toBe(0);

  const dark = await background();
  await page.getByRole("radio", { name: "light" }).check();
  await page.reload();
  await region(page, "Plan").waitFor();
  expect([dark, await background()]).toEqual(["rgb(13, 18, 22)", "rgb(245, 247, 248)"]);

  const news = page.getByRole("alert");
  await stop(server);
  await shows(news, "Reconnecting");
  await shows(region(page, "Plan"), "Filter");
  server = await serve(`another-${token}`);
  await shows(news, "no longer accepts");
  await stop(server);
  fs.rmSync(history, { recursive: true });
  fs.mkdirSync(history);
  await serve(token);
  await shows(news, /^$/);
  await page.getByRole("navigation", { name: "Sections" }).getByRole("link", { name: "History" }).click();
  await page.getByText("No runs yet").waitFor();
});
