// Numbers and text as people read them, for the terminal and the page alike.

const UNITS = ["", "k", "M", "B", "T"];

function threeDigits(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** Exact up to 9,999. */
export function countText(count: number): string {
  if (count < 9999.5) return count < 10 ? String(Number(count.toFixed(1))) : Math.round(count).toLocaleString("en-US");
  const power = Math.min(Math.floor(Math.log10(Number(count.toPrecision(3))) / 3), UNITS.length - 1);
  return threeDigits(count / 1000 ** power) + UNITS[power];
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${countText(count)} ${count === 1 ? one : many}`;
}

export function durationText(ms: number): string {
  if (ms < 0) return `−${durationText(-ms)}`;
  if (ms > 0 && ms < 0.05) return "<0.1 ms";
  if (ms < 999.5) return `${countText(ms)} ms`;
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(1))} s`;
  const seconds = Math.round(ms / 1000);
  const parts: [number, string][] = [
    [Math.floor(seconds / 86_400), "d"],
    [Math.floor(seconds / 3600) % 24, "h"],
    [Math.floor(seconds / 60) % 60, "min"],
    [seconds % 60, "s"],
  ];
  const first = parts.findIndex(([count]) => count > 0);
  return parts
    .slice(first, first + 2)
    .flatMap(([count, unit]) => (count > 0 ? [`${count} ${unit}`] : []))
    .join(" ");
}

export function bytesText(bytes: number): string {
  const power = bytes < 1000 ? 0 : Math.min(Math.floor(Math.log10(Number(bytes.toPrecision(3))) / 3), 4);
  return `${threeDigits(bytes / 1000 ** power)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function shortened(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}
