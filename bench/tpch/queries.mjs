import fs from "node:fs";

export const QUERIES = fs
  .readFileSync(new URL("queries.sql", import.meta.url), "utf8")
  .replace(/^--.*$/gm, "")
  .split(";")
  .map((text) => text.trim())
  .filter(Boolean);
