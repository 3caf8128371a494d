import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/jobs.js";
import { PAGES, readPage } from "./pages.js";

function leadsSomewhere(page, link) {
  const [file, anchor] = link.split("#");
  const target = file ? path.join(path.dirname(page), file) : page;
  return fs.existsSync(path.join(ROOT, target)) && (!anchor || readPage(target).anchors.includes(anchor));
}

test("every link within the project leads to a file, and to a heading in it", () => {
  const broken = PAGES.flatMap((page) =>
    readPage(page)
      .links.filter((link) => !link.startsWith("http") && !leadsSomewhere(page, link))
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README links to every page", () => {
  const linked = readPage("README.md").links.map((link) => link.split("#")[0]);
  expect(PAGES.filter((page) => page !== "README.md" && !linked.includes(page))).toEqual([]);
});
