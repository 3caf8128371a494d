// The manual's pages, read as far as its tests need: headings, links and code blocks.
import fs from "node:fs";
import path from "node:path";
import { ROOT } from "../support/jobs.js";

export const PAGES = [
  "README.md",
  ...fs.readdirSync(path.join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
];

/** As GitHub makes it. */
export function anchorOf(heading) {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

/** A block's id is its page and the anchor of its heading, and after the first under a heading, its number there. */
export function readPage(page) {
  const text = fs.readFileSync(path.join(ROOT, page), "utf8");
  const parts = /^ *(?<fence>```+|~~~+)(?<language>.*)\n(?<code>[\s\S]*?)^ *\k<fence>$|^#+ (?<heading>.+)$/gm;
  const anchors = [];
  const blocks = [];
  let count = 0;
  for (const { language, code, heading } of [...text.matchAll(parts)].map(({ groups }) => groups)) {
    if (heading === undefined) {
      blocks.push({ id: `${page}#${anchors.at(-1)}${++count > 1 ? ` ${count}` : ""}`, language, code });
    } else {
      anchors.push(anchorOf(heading));
      count = 0;
    }
  }
  const prose = text.replace(parts, "").replace(/(`+).*?\1/g, "");
  const links = [...prose.matchAll(/(?<!!)\[[^\]]*\]\(([^)]+)\)/g)].map(([, target]) => target);
  return { anchors, blocks, links };
}
