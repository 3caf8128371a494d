import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

const linesOf = async (content) =>
  (
    await testSession({ "millrace.logLevel": "off" })
      .read.text(tempFolder({ "a.txt": content }))
      .collectArrays()
  ).flat();

test.each([[["ab\0", "c"]], [["ab", "c\0\0"]], [["ab", "\0", ""]], [["ab\0c", "d"]]])(
  "text keeps the NULs of %j",
  async (lines) => {
    for (const end of ["\n", "\r\n"]) expect(await linesOf(lines.join(end) + end)).toEqual(lines);
  },
);

test("UTF-16 with no byte-order mark is not taken for text with NULs", async () => {
  const wide = () => Buffer.from("some words\nand more", "utf16le");
  expect(await linesOf(wide())).toEqual(["some words", "and more"]);
  expect(await linesOf(wide().swap16())).toEqual(["some words", "and more"]);
});

test.each(["\n", "\r\n", "\r"])("lines that end with %j are whole across the scanner's buffers", async (end) => {
  const lines = Array.from({ length: 150_000 }, (_, index) => "x".repeat(index % 3 === 0 ? 0 : index % 71));
  expect((await linesOf(lines.join(end) + end)).join("|") === lines.join("|")).toBe(true);
});
