import type { JSX } from "preact";
import { counted, countText } from "../../../monitor/figures.js";
import type { Activity } from "../../../monitor/reports.js";
import { Empty, Panel } from "./parts.js";
import { agoText, clockText } from "./time-text.js";

const NUMERIC = /^(\w*int|float|double|decimal\(.*)$/;

export function LatestOutput({ activity: { output, totals }, now }: { activity: Activity; now: number }): JSX.Element {
  if (!output) {
    return (
      <Panel title="Latest output">
        <Empty title="No output yet">
          {totals.inputRows > 0
            ? "Rows have come in, but no batch has given any out."
            : "The query is waiting for input."}
        </Empty>
      </Panel>
    );
  }
  const { batchId, columns, rows, totalRows, time } = output;
  const part = rows.length < totalRows ? `first ${countText(rows.length)} of ` : "";
  const classes = columns.map(({ type }) => (NUMERIC.test(type) ? "number" : undefined));
  return (
    <Panel
      title="Latest output"
      aside={`Batch ${batchId} · ${part}${counted(totalRows, "row")} · ${agoText(time, now)}`}
    >
      <div class="scroller output">
        <table>
          <thead>
            <tr>
              {columns.map(({ name, type }, index) => (
                <th key={index} scope="col" class={classes[index]}>
                  {name} <small>{type}</small>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, at) => (
              <tr key={at}>
                {row.map((cell, index) => (
                  <td key={index} class={classes[index]}>
                    {cell ?? <i class="faint">NULL</i>}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Panel>
  );
}

/** Paths are shown from `folder`, where they lie in it. */
export function SetAsideRecords({
  activity: { setAside, totals },
  folder,
}: {
  activity: Activity;
  folder: string;
}): JSX.Element {
  const count = totals.badRows + totals.lateRows;
  return (
    <Panel title="Bad and late records" aside={setAside.length > 0 && "A sample, newest first"}>
      {setAside.length === 0 ? (
        <p class="remark">
          {count > 0 ? `${counted(count, "record")} counted, of which the source kept no sample.` : "None so far."}
        </p>
      ) : (
        <ul class="scroller records">
          {setAside.map(({ kind, reason, record, place, batchId, time }, index) => (
            <li key={index}>
              <span class={`badge ${kind === "bad" ? "bad" : "warn"}`}>{kind === "bad" ? "Bad" : "Late"}</span>
              <div>
                {record && <pre>{record}</pre>}
                <p>{reason}</p>
                <p class="faint">
                  {[
                    place.startsWith(`${folder}/`) ? place.slice(folder.length + 1) : place,
                    `batch ${batchId}`,
                    clockText(time),
                  ]
                    .filter(Boolean)
                    .join(" · ")}
                </p>
              </div>
            </li>
          ))}
        </ul>
      )}
    </Panel>
  );
}
