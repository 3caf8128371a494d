import type { Logger } from "../../contracts/logger.js";
import type { OperatorStage } from "../planning/stream-plan.js";

/** Warns, once in a run, of each operator whose state nothing ever deletes. */
export class GrowthWarnings {
  readonly #waiting: Set<OperatorStage>;
  readonly #log: Logger;

  constructor(operators: readonly OperatorStage[], log: Logger) {
    this.#waiting = new Set(operators);
    this.#log = log;
  }

  check(): void {
    for (const stage of this.#waiting) {
      const { growth, operator } = stage;
      if (growth && operator.tables.reduce((total, { rows }) => total + rows, 0) < growth.fromRows) continue;
      if (growth) this.#log.warn(growth.warning);
      this.#waiting.delete(stage);
    }
  }
}
