// Reads the output of `strace -f -y`, keeps track of what a power cut could still undo, and checks that nothing is
// acted on while something that it depends on is in that state.
import path from "node:path";

export const TRACED_CALLS = "/^(open|mkdir|rename|unlink|p?write|ftruncate|f(data)?sync)";

/** Each call that succeeded, with the numbers of the lines on which it began and ended. */
export function parseTrace(text) {
  const [calls, unfinished] = [[], new Map()];
  for (const [index, line] of text.split("\n").entries()) {
    const [, thread, resumed, rest] = /^(\d+) +(<\.\.\. \w+ resumed>)?(.*)$/.exec(line) ?? [];
    const [began, head] = resumed ? unfinished.get(thread) : [index, ""];
    if (rest?.endsWith("<unfinished ...>")) unfinished.set(thread, [index, rest.slice(0, -17)]);
    const [, name, args] = /^(\w+)\((.*)\) += \d+/.exec(head + rest) ?? [];
    if (!name) continue;
    const kind = /^p?write|truncate/.test(name) ? "write" : /sync$/.test(name) ? "sync" : name.replace(/at2?$/, "");
    const paths = args.match(kind === "write" || kind === "sync" ? /(?<=^\d+<)[^>]*/g : /(?<=")\/[^"]*/g) ?? [];
    if (kind !== "open" || args.includes("O_CREAT")) calls.push({ kind, paths, began, ended: index });
  }
  return calls;
}

/** The disk's view. Paths are relative to the root, and each change is kept with the line on which it ended. */
class Unsynced {
  contents = new Map();
  /** Names that came into their folders, or left them. */
  names = new Map();
  #known = new Set();

  apply({ kind, paths: [first, second], began, ended }) {
    if (kind === "write") this.contents.set(first, ended);
    if ((kind === "open" || kind === "mkdir") && !this.#known.has(first)) this.names.set(first, ended);
    if (kind === "open" || kind === "mkdir") this.#known.add(first);
    if (kind === "rename") {
      if (this.contents.has(first)) this.contents.set(second, ended);
      this.names.set(second, ended);
    }
    if (kind === "rename" || kind === "unlink") {
      for (const set of [this.contents, this.names, this.#known]) set.delete(first);
      // Only an input file does harm by coming back.
      if (roleOf(first) === "input") this.names.set(first, ended);
    }
    if (kind !== "sync") return;
    if (this.contents.get(first) < began) this.contents.delete(first);
    for (const [name, line] of this.names) if (path.dirname(name) === first && line < began) this.names.delete(name);
  }

  among(matters) {
    const listed = (what, changes) => [...changes.keys()].filter(matters).map((name) => `the ${what} of ${name}`);
    return [...listed("content", this.contents), ...listed("name", this.names)];
  }
}

function roleOf(name) {
  if (name.startsWith("output")) return "output";
  if (/^(small|large)\//.test(name)) return name.includes("/.") ? "held input" : "input";
  if (!name.startsWith("checkpoints")) return undefined;
  if (/\/log\/\d+\.log$/.test(name)) return "log";
  if (/\/log\/(\d+\.ldb|MANIFEST-\d+)$/.test(name)) return "table";
  if (/\/(LOCK|LOG|LOG\.old|\d+\.dbtmp|\.marker|\.metadata\.json)$/.test(name)) return undefined;
  return name.endsWith("/marker") ? "marker" : "checkpoint";
}

/** What was done too early, and how often each rule was applied. */
export function checkSyncOrder(calls, root) {
  const disk = new Unsynced();
  const [faults, applied] = [[], {}];
  const inside = calls
    .filter(({ paths }) => paths.some((place) => place === root || place.startsWith(`${root}/`)))
    .map((call) => ({ ...call, paths: call.paths.map((place) => path.relative(root, place) || ".") }));
  const usedLogs = new Set();
  const isOfCheckpoint = (name) => roleOf(name) === "checkpoint" || usedLogs.has(name);
  let [lastLogWrite, lastOutputWrite] = [-1, -1];

  function check({ kind, paths: [first, second], began }) {
    const needs = (act, missing) => {
      applied[act] = (applied[act] ?? 0) + 1;
      faults.push(...missing.map((what) => `${act} (${kind} ${first}) before a sync of ${what}`));
    };
    const role = roleOf(first);
    if (kind === "write" && role === "log") {
      needs(
        "logging",
        disk.among((name) => /^(output|input|held input|checkpoint)$/.test(roleOf(name))),
      );
      usedLogs.add(first);
      lastLogWrite = began;
    }
    if (kind === "write" && role === "output") lastOutputWrite = began;
    if (kind === "open" && role === "output") needs("preparing", disk.among(isOfCheckpoint));
    if (kind === "rename" && role === "output")
      needs("publishing", [...disk.among(isOfCheckpoint), ...(lastLogWrite > lastOutputWrite ? [] : ["its commit"])]);
    if (kind === "write" && role === "marker") needs("marking", disk.among(isOfCheckpoint));
    if ((kind === "rename" || kind === "unlink") && role?.endsWith("input"))
      needs("cleaning", disk.among(isOfCheckpoint));
    if (kind === "rename" && roleOf(second)) needs("replacing", disk.contents.has(first) ? [first] : []);
    if (kind === "rename" && second.endsWith("metadata.json"))
      needs(
        "creating",
        disk.among((name) => name.startsWith(`${path.dirname(second)}/`) && roleOf(name)),
      );
    // While it opens, LevelDB renames CURRENT and removes old files with no sync between, which we cannot change.
    if (kind === "unlink" && role === "log")
      needs(
        "compacting",
        disk.among((name) => roleOf(name) === "table"),
      );
  }

  const moments = inside.flatMap((call) => [
    [call.began, () => check(call)],
    [call.ended + 0.5, () => disk.apply(call)],
  ]);
  for (const [, act] of moments.sort(([a], [b]) => a - b)) act();
  return { faults, applied };
}
