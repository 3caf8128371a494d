// Draws the README's chart: for each job, a bar for each engine's seconds.
const [WIDTH, LABELS, LONGEST_BAR, ROW, GAP] = [720, 215, 440, 26, 18];
const STYLE = `text { font: 14px system-ui, sans-serif; fill: #1f2933 } .title { font-weight: 600 }
rect { fill: #9aa5b1 } .ours { fill: #0b7285 } .page { fill: #fff }`;

/** `groups` maps a title to the seconds of each engine. All bars have one scale. */
export function chart(groups) {
  const most = Math.max(...Object.values(groups).flatMap(Object.values));
  const shapes = [];
  let y = 0;
  for (const [title, times] of Object.entries(groups)) {
    y += GAP + ROW / 2;
    shapes.push(`<text class="title" x="16" y="${y}">${title}</text>`);
    for (const [engine, seconds] of Object.entries(times).sort(([, a], [, b]) => a - b)) {
      y += ROW;
      const length = Math.round((LONGEST_BAR * seconds) / most);
      shapes.push(
        `<text x="${LABELS - 10}" y="${y}" text-anchor="end">${engine}</text>`,
        `<rect${engine === "Millrace" ? ' class="ours"' : ""} x="${LABELS}" y="${y - 14}" width="${length}" height="18" rx="2"/>`,
        `<text x="${LABELS + length + 8}" y="${y}">${seconds.toFixed(1)} s</text>`,
      );
    }
    y += GAP / 2;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + GAP}" width="${WIDTH}" role="img">
<title>Seconds for each job on each engine</title>
<style>${STYLE}</style>
<rect class="page" width="100%" height="100%" rx="6"/>
${shapes.join("\n")}
</svg>
`;
}
