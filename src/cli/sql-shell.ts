import readline from "node:readline";
import type { Session } from "../api/session.js";
import { MillraceError } from "../errors/millrace-error.js";
import { parseStatements } from "../sql/parse.js";
import { inputState, onOneLine } from "../sql/typed-input.js";
import { HISTORY_SIZE, History } from "./history.js";
import type { Output } from "./print-result.js";
import { runAndPrint } from "./sql-script.js";

const MOST_ROWS_SHOWN = 1000;
const PROMPT = "millrace> ";
const CONTINUATION = "     ...> ";

/** Reads and runs statements until the input ends. */
export async function sqlShell(spark: Session, format: Output["format"]): Promise<void> {
  await new SqlShell(spark, { format, mostRows: MOST_ROWS_SHOWN }).run();
}

class SqlShell {
  readonly #spark: Session;
  readonly #output: Output;
  readonly #history = new History();
  /** The list that the arrow keys walk through. */
  readonly #recalled = [...this.#history.entries];
  readonly #terminal: readline.Interface;
  #typed = "";
  #running: AbortController | undefined;
  #closed = false;

  constructor(spark: Session, output: Output) {
    this.#spark = spark;
    this.#output = output;
    const { stdin, stdout } = process;
    const history = this.#recalled;
    this.#terminal = readline.createInterface({ input: stdin, output: stdout, history, historySize: HISTORY_SIZE });
    this.#terminal.on("history", () => this.#recallStatements());
    this.#terminal.on("SIGINT", () => this.#interrupt());
    this.#terminal.on("close", () => {
      this.#closed = true;
    });
  }

  async run(): Promise<void> {
    console.log("End a statement with a semicolon. Ctrl-C cancels it, and Ctrl-D or `exit` leaves.");
    this.#prompt();
    for await (const line of this.#terminal) {
      if (this.#typed === "" && /^\s*(exit|quit)\s*;?\s*$/i.test(line)) break;
      this.#typed += `${line}\n`;
      const state = inputState(this.#typed);
      if (state !== "unfinished") {
        const script = this.#typed;
        this.#typed = "";
        if (state === "finished") await this.#execute(script);
      }
      this.#prompt();
    }
    if (this.#closed) console.log();
    this.#terminal.close();
  }

  /** Readline remembers each line, where the up arrow should bring back a whole statement. */
  #recallStatements(): void {
    this.#recalled.splice(0, this.#recalled.length, ...this.#history.entries);
  }

  #prompt(): void {
    if (this.#closed) return;
    this.#terminal.setPrompt(this.#typed === "" ? PROMPT : CONTINUATION);
    this.#terminal.prompt();
  }

  async #execute(script: string): Promise<void> {
    this.#history.add(onOneLine(script));
    this.#recallStatements();
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      for (const statement of parseStatements(script)) {
        signal.throwIfAborted();
        await runAndPrint(this.#spark.handle, statement, this.#output);
      }
    } catch (error) {
      console.error(signal.aborted ? "Cancelled." : error instanceof MillraceError ? error.message : error);
    } finally {
      this.#running = undefined;
    }
  }

  #interrupt(): void {
    if (this.#running) {
      this.#running.abort();
      this.#spark.handle.engine.interrupt();
      return;
    }
    this.#typed = "";
    this.#terminal.write(null, { ctrl: true, name: "e" });
    this.#terminal.write(null, { ctrl: true, name: "u" });
    console.log("^C");
    this.#prompt();
  }
}
