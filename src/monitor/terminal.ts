// One line of progress on stderr. It appears once work has taken a while, and makes way for whatever else is printed.
import type { Connection } from "../engine/duckdb/connection.js";
import { durationText } from "./figures.js";

const SHOWN_AFTER_MS = 1000;
const TICK_MS = 200;
const BAR_WIDTH = 20;
const ERASE = "\r\u001b[K";

const tasks = new Set<TerminalTask>();
let timer: NodeJS.Timeout | undefined;
let restoreWrites: (() => void) | undefined;
let writeDirectly: (text: string) => void = () => {};
let drawn = false;
/** Set while the program's own last line is unfinished, which drawing would wipe out. */
let midLine = false;

function erase(): void {
  if (drawn) writeDirectly(ERASE);
  drawn = false;
}

function eraseBeforeWrites(stream: NodeJS.WriteStream): () => void {
  const { write } = stream;
  const erasing = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    erase();
    if (chunk.length > 0) midLine = chunk.at(-1) !== (typeof chunk === "string" ? "\n" : 10);
    return Reflect.apply(write, stream, [chunk, ...rest]);
  };
  stream.write = erasing;
  return () => {
    if (stream.write === erasing) stream.write = write;
  };
}

function tick(): void {
  for (const task of tasks) task.check();
  const [first] = tasks;
  if (!first || midLine || first.elapsed < SHOWN_AFTER_MS) return;
  const others = tasks.size > 1 ? ` (and ${tasks.size - 1} more)` : "";
  // Names are the user's text, and a wide or control character would wrap the line or move the cursor.
  const line = (first.line() + others).replace(/[^\x20-\x7e\u00a1-\u024f]/gu, "?");
  writeDirectly(ERASE + line.slice(0, (process.stderr.columns || 80) - 1));
  drawn = true;
}

function takeTerminal(): void {
  writeDirectly = process.stderr.write.bind(process.stderr);
  const undo = [process.stdout, process.stderr].filter(({ isTTY }) => isTTY).map(eraseBeforeWrites);
  process.on("exit", erase);
  timer = setInterval(tick, TICK_MS).unref();
  restoreWrites = () => {
    for (const step of undo) step();
    process.off("exit", erase);
  };
}

function releaseTerminal(): void {
  clearInterval(timer);
  erase();
  restoreWrites?.();
  midLine = false;
}

/** A piece of work whose progress may be shown. It can begin again after it has ended. */
export class TerminalTask {
  readonly #label: () => string;
  /** Asked at each tick, for work that has no end of its own. */
  readonly #isOver: () => boolean;
  #connection: Connection | undefined;
  #began = 0;

  constructor(label: () => string, isOver: () => boolean = () => false) {
    this.#label = label;
    this.#isOver = isOver;
  }

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  async measure(connection: Connection): Promise<void> {
    await connection.run("SET enable_progress_bar_print = false; SET enable_progress_bar = true");
    this.#connection = connection;
  }

  begin(): void {
    if (tasks.has(this)) return;
    this.#began = performance.now();
    if (tasks.size === 0) takeTerminal();
    tasks.add(this);
  }

  end(): void {
    if (!tasks.delete(this)) return;
    if (tasks.size === 0) releaseTerminal();
    else erase();
  }

  check(): void {
    if (this.#isOver()) this.end();
  }

  line(): string {
    const done = this.#connection?.fractionDone;
    const filled = "=".repeat(Math.floor((done ?? 0) * BAR_WIDTH));
    const bar = done === undefined ? "" : `[${filled.padEnd(BAR_WIDTH)}] ${Math.floor(100 * done)}%  `;
    return `${bar}${durationText(1000 * Math.floor(this.elapsed / 1000))}  ${this.#label()}`;
  }
}
