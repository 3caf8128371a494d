import { type Clock, systemClock } from "../contracts/clock.js";
import type { Logger } from "../contracts/logger.js";
import { printable } from "../errors/controls.js";
import { redact } from "../errors/redact.js";
import type { UserFunction } from "../plan/expression.js";
import { SessionCatalog } from "./catalog/session-catalog.js";
import { Extensions } from "./extensions.js";
import { Configuration, LOG_LEVELS } from "./settings.js";

/** What a session holds whichever engine runs its queries. */
export class SessionState {
  readonly configuration = new Configuration();
  /** By their names in lower case. */
  readonly functions = new Map<string, UserFunction>();
  readonly extensions = new Extensions();
  readonly catalog = new SessionCatalog(this.configuration);

  /** Streaming queries that start from now on run by it. */
  clock: Clock = systemClock;

  readonly log: Logger = {
    info: (message) => this.#log("info", message),
    warn: (message) => this.#log("warn", message),
    error: (message) => this.#log("error", message),
  };

  #log(level: (typeof LOG_LEVELS)[number], message: string): void {
    const least = this.configuration.snapshot().get("millrace.logLevel") as (typeof LOG_LEVELS)[number];
    if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(least))
      process.stderr.write(`millrace ${level}: ${printable(redact(message))}\n`);
  }
}
