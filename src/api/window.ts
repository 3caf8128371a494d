import type { FrameBound, WindowSpec as Spec } from "../plan/expression.js";
import { type Listed, listed, wrongArgument } from "./arguments.js";
import { type ColumnOrName, columnOrName, sortOrderOf } from "./column.js";
import { literalOf } from "./values/infer.js";

/** Which rows a window function sees. Start from `Window`. */
export class WindowSpec {
  /** @internal */
  readonly spec: Spec;

  /** @internal */
  constructor(spec: Spec) {
    this.spec = spec;
  }

  partitionBy(...cols: Listed<ColumnOrName>): WindowSpec {
    return new WindowSpec({ ...this.spec, partitionBy: listed(cols).map(columnOrName) });
  }

  orderBy(...cols: Listed<ColumnOrName>): WindowSpec {
    return new WindowSpec({ ...this.spec, orderBy: listed(cols).map(sortOrderOf) });
  }

  /** Bounds count rows from the current one: -1 is the row before it. Both are included. */
  rowsBetween(start: number, end: number): WindowSpec {
    return new WindowSpec({ ...this.spec, frame: { unit: "rows", lower: bound(start), upper: bound(end) } });
  }

  /** Bounds are differences from the current row's value in the order. Both are included. */
  rangeBetween(start: number, end: number): WindowSpec {
    return new WindowSpec({ ...this.spec, frame: { unit: "range", lower: bound(start), upper: bound(end) } });
  }
}

function bound(offset: number): FrameBound {
  if (offset <= Number.MIN_SAFE_INTEGER) return { kind: "unboundedPreceding" };
  if (offset >= Number.MAX_SAFE_INTEGER) return { kind: "unboundedFollowing" };
  if (!Number.isInteger(offset)) throw wrongArgument("A frame's bound", "a whole number", offset);
  if (offset === 0) return { kind: "currentRow" };
  return { kind: "offset", direction: "following", value: literalOf(offset) };
}

class WholeWindow extends WindowSpec {
  readonly unboundedPreceding: number = Number.NEGATIVE_INFINITY;
  readonly unboundedFollowing: number = Number.POSITIVE_INFINITY;
  readonly currentRow: number = 0;
}

/** The start of every window, as in `Window.partitionBy("year").orderBy("count")`. */
export const Window: WholeWindow = new WholeWindow({ partitionBy: [], orderBy: [] });
