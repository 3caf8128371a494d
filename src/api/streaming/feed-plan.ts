import { MillraceError } from "../../errors/millrace-error.js";
import type { Field } from "../../plan/data-type.js";
import type { Feed, Subscribable } from "../../plan/feed.js";
import type { Settings } from "../../plan/settings.js";
import type { ValueRow } from "../../plan/value.js";
import { shown, wrongArgument } from "../arguments.js";
import { rowRule } from "../values/from-javascript.js";

/** What `readStream.from` takes. */
export type StreamInput<Item = unknown> = Subscribable<Item> | AsyncIterable<Item> | Iterable<Item>;

function isInput(input: unknown): boolean {
  if (typeof input !== "object" || input === null) return false;
  return Symbol.asyncIterator in input || Symbol.iterator in input || "subscribe" in input;
}

/** @internal */
export function feedOf(input: StreamInput, schema: readonly Field[], settings: Settings): Feed {
  if (!isInput(input)) throw wrongArgument("The input of a stream", "an Observable or an iterable", input);
  const [wanted, convert] = rowRule(schema, (name) => `Column \`${name}\``, settings);
  const rowOf = (item: unknown): unknown => convert(item) ?? (schema.length === 1 ? convert([item]) : undefined);
  return {
    items: () => input,
    toRow(item, number) {
      let fault = `It must be ${wanted}.`;
      try {
        const row = rowOf(item);
        if (row) return row as ValueRow;
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        fault = error.message.replace(`[${error.code}] `, "");
      }
      const message = `Item ${number} of the stream's input, ${shown(item)}, does not fit the schema. ${fault}`;
      throw new MillraceError("FIELD_DATA_TYPE_UNACCEPTABLE", message);
    },
  };
}
