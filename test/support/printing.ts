import { vi } from "vitest";

/** What `work` prints with `console.log`. */
export async function printedBy(work) {
  let text = "";
  const log = vi.spyOn(console, "log").mockImplementation((line) => {
    text += `${line}\n`;
  });
  try {
    await work();
    return text;
  } finally {
    log.mockRestore();
  }
}

/** The text with the rows of each `show()` table sorted. */
export function inAnyOrder(text) {
  return text.replace(/(?:^\|.*\n)+/gm, (rows) => `${rows.trimEnd().split("\n").sort().join("\n")}\n`);
}
