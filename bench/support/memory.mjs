import fs from "node:fs";

/** This process's peak resident memory. On Linux, `maxRSS` starts at the size of the parent that forked it. */
export function peakKilobytes() {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1]);
}
