import type { Expression } from "../../../plan/expression.js";
import type { Relation } from "../../../plan/relation.js";
import { TIME_MODES, type TimeMode } from "../../../plan/state-transform.js";
import { checkChoice, checkOptions, checkText, isPlainObject, wrongArgument } from "../../arguments.js";
import { type Schema, toFields } from "../../schema.js";
import { checkFunction } from "../../udf.js";
import { stateTransform } from "./run-processor.js";
import type { StatefulProcessor } from "./stateful-processor.js";

const OUTPUT_MODES = ["Append", "Update", "Complete"] as const;

type AnyCase<Word extends string> = Word | Uncapitalize<Word> | Lowercase<Word>;

export interface TransformOptions<Output extends Schema, Grouped> {
  readonly outputStructType: Output;
  /** Says whether the rows are final. As in Spark, it does not change what is written. The default is "Append". */
  readonly outputMode?: AnyCase<(typeof OUTPUT_MODES)[number]>;
  /** Which clock timers follow. The default, "None", allows no timers. */
  readonly timeMode?: AnyCase<TimeMode>;
  /** A static DataFrame, grouped by keys of the same types. */
  readonly initialState?: Grouped;
  /** The TIMESTAMP column of the output that later stateful operators take as their event time. */
  readonly eventTimeColumnName?: string;
}

export interface GroupedRows {
  readonly input: Relation;
  readonly groups: readonly Expression[];
}

function choiceOf<Choice extends string>(what: string, given: unknown, choices: readonly Choice[]): Choice {
  const found = choices.find((choice) => choice.toLowerCase() === String(given).toLowerCase());
  return checkChoice(what, found ?? given, choices);
}

/** @internal */
export function transformPlan<Grouped>(
  rows: GroupedRows,
  processor: object,
  options: TransformOptions<Schema, Grouped>,
  rowsOf: (grouped: Grouped) => GroupedRows,
): Relation {
  const given = processor as StatefulProcessor;
  checkFunction("The processor's handleInputRows", given?.handleInputRows);
  if (!isPlainObject(options))
    throw wrongArgument("The second argument of transformWithState()", "options with outputStructType", options);
  const names = ["outputStructType", "outputMode", "timeMode", "initialState", "eventTimeColumnName"];
  checkOptions("transformWithState", options, names);
  const { outputStructType, outputMode = "Append", initialState, eventTimeColumnName } = options;
  choiceOf("The output mode", outputMode, OUTPUT_MODES);
  const timeMode = choiceOf("The time mode", options.timeMode ?? "None", TIME_MODES);
  if (eventTimeColumnName && timeMode !== "EventTime")
    throw wrongArgument("With eventTimeColumnName, the time mode", '"EventTime"', timeMode);
  if (initialState)
    checkFunction("With an initial state, the processor's handleInitialState", given.handleInitialState);
  const schema = toFields(outputStructType);
  return {
    kind: "transformWithState",
    ...rows,
    initial: initialState ? rowsOf(initialState) : undefined,
    schema,
    eventTime: eventTimeColumnName ? checkText("eventTimeColumnName", eventTimeColumnName) : undefined,
    transform: stateTransform(given, schema, timeMode),
  };
}
