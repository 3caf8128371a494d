import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/jobs.js";
import { testSession } from "../support/sessions.js";
import { optionSections, wiredDeclarations } from "./option-sections.js";
import { optionsPage } from "./options-page.js";

const declarations = async () => wiredDeclarations((await testSession().handle.engine.runtime()).connectors);

test("docs/options.md is current", async () => {
  const page = optionsPage(optionSections(await declarations()));
  await expect(page).toMatchFileSnapshot(path.join(ROOT, "docs/options.md"));
});

test("every option of every connector is in a section, with a description", async () => {
  const wired = await declarations();
  const shown = optionSections(wired).map(([, , declared]) => declared);
  const missing = Object.entries(wired).flatMap(([connector, declared]) =>
    Object.entries(declared)
      .filter(([name, entry]) => !entry.description || !shown.some((section) => section[name] === entry))
      .map(([name]) => `${connector}: ${name}`),
  );
  expect(missing).toEqual([]);
});
