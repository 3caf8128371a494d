import type { Settings } from "../../../plan/settings.js";
import type { StateVariable, TimeMode } from "../../../plan/state-transform.js";
import { callError, checkWhole, wrongArgument } from "../../arguments.js";
import { requireText } from "../../option-builder.js";
import { toType } from "../../schema.js";
import type { CurrentKey } from "./current-key.js";
import type { ListState, MapState, StatefulProcessorHandle, ValueState } from "./stateful-processor.js";
import { type Access, listState, mapState, valueState } from "./variables.js";

const WRONG_MOMENT = "STATEFUL_PROCESSOR_CANNOT_PERFORM_OPERATION_WITH_INVALID_HANDLE_STATE";

/** What a processor declares and does in one batch. */
export class ProcessorHandle {
  readonly variables: StateVariable[] = [];
  readonly deleted: string[] = [];
  declaring = true;
  current: CurrentKey | undefined;
  readonly #timeMode: TimeMode;
  readonly #settings: Settings;
  readonly #time: number;

  constructor(timeMode: TimeMode, settings: Settings, time: number) {
    this.#timeMode = timeMode;
    this.#settings = settings;
    this.#time = time;
  }

  /** The part that the processor sees. The types of its values come from the schemas, which are checked as it runs. */
  forUser(): StatefulProcessorHandle {
    return {
      getValueState: (name, schema, ttl) => {
        const variable = { kind: "value", name, type: toType(schema) } as const;
        return valueState(variable, this.#declare(variable, ttl)) as ValueState<never>;
      },
      getListState: (name, schema, ttl) => {
        const variable = { kind: "list", name, type: toType(schema) } as const;
        return listState(variable, this.#declare(variable, ttl)) as ListState<never>;
      },
      getMapState: (name, keySchema, schema, ttl) => {
        const variable = { kind: "map", name, type: toType(schema), keyType: toType(keySchema) } as const;
        return mapState(variable, this.#declare(variable, ttl)) as MapState<never, never>;
      },
      deleteIfExists: (name) => void this.deleted.push(this.#newName(name)),
      registerTimer: (time) => this.#setTimer(time, true),
      deleteTimer: (time) => this.#setTimer(time, false),
      listTimers: () => this.#keyWithTimers().sortedTimers(),
    };
  }

  #newName(name: string): string {
    if (!this.declaring)
      throw callError(WRONG_MOMENT, "State can be declared or deleted only in the processor's init().");
    requireText(name, "A state's name");
    if (![...this.variables.map((variable) => variable.name), ...this.deleted].includes(name)) return name;
    const message = `The state \`${name}\` is declared or deleted twice. Give each variable a name of its own.`;
    throw callError("STATEFUL_PROCESSOR_DUPLICATE_STATE_VARIABLE_DEFINED", message);
  }

  #declare(variable: StateVariable, ttl: number | undefined): Access {
    this.#newName(variable.name);
    const lifetime = checkWhole("A time to live", ttl ?? 0);
    if (lifetime > 0 && this.#timeMode !== "ProcessingTime") {
      const message = `The state \`${variable.name}\` has a time to live, which needs the time mode "ProcessingTime".`;
      throw callError("STATEFUL_PROCESSOR_INCORRECT_TIME_MODE_TO_ASSIGN_TTL", message);
    }
    const index = this.variables.push(variable) - 1;
    return {
      settings: this.#settings,
      expires: lifetime > 0 ? BigInt(this.#time) + BigInt(lifetime) : null,
      list: () => this.#key().list(index),
      map: () => this.#key().map(index),
      changed: () => {
        this.#key().changed = true;
      },
    };
  }

  #key(): CurrentKey {
    if (this.current) return this.current;
    const methods = "handleInputRows(), handleExpiredTimer() or handleInitialState()";
    throw callError(WRONG_MOMENT, `State and timers belong to a key, so they can be used only during ${methods}.`);
  }

  #keyWithTimers(): CurrentKey {
    if (this.#timeMode !== "None") return this.#key();
    const message = 'Timers need the time mode "ProcessingTime" or "EventTime".';
    throw callError("STATEFUL_PROCESSOR_CANNOT_PERFORM_OPERATION_WITH_INVALID_TIME_MODE", message);
  }

  #setTimer(time: number, wanted: boolean): void {
    const key = this.#keyWithTimers();
    if (!Number.isSafeInteger(time)) throw wrongArgument("A timer's time", "a whole number of milliseconds", time);
    key.changed ||= key.timers.has(time) !== wanted;
    key.timers[wanted ? "add" : "delete"](time);
  }
}
