import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted, countText, durationText } from "../../../monitor/figures.js";
import type { RunSummary } from "../../../monitor/reports.js";
import type { RunList } from "../../protocol.js";
import type { Live } from "./live-state.js";
import { Badge, Choice, Empty, Heading, Notice } from "./parts.js";
import { linkTo } from "./route.js";
import { apiPath, useFetched } from "./server.js";
import { momentText } from "./time-text.js";

const KINDS = ["all", "batch", "streaming"] as const;
const PAGE = 100;

/** A run that goes on was last saved a while ago. */
export function lengthOf({ outcome, startedAt, durationMs }: RunSummary, now: number): number {
  return outcome === "running" ? Math.max(durationMs, 1000 * Math.floor((now - startedAt) / 1000)) : durationMs;
}

function Runs({ runs, now }: { runs: readonly RunSummary[]; now: number }): JSX.Element {
  return (
    <table class="runs">
      <thead>
        <tr>
          <th scope="col">Run</th>
          <th scope="col">Outcome</th>
          <th scope="col" class="wide">
            Program
          </th>
          <th scope="col" class="wide">
            Kind
          </th>
          <th scope="col" class="wide">
            Started
          </th>
          <th scope="col" class="number">
            Duration
          </th>
          <th scope="col" class="number wide">
            Rows out
          </th>
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <tr key={run.id}>
            <th scope="row">
              <a href={linkTo("history", run.id)}>{run.name}</a>
            </th>
            <td>
              <Badge state={run.outcome} />
            </td>
            <td class="wide">{run.program.name}</td>
            <td class="wide faint">{run.kind}</td>
            <td class="wide faint">{momentText(run.startedAt)}</td>
            <td class="number">{durationText(lengthOf(run, now))}</td>
            <td class="number wide">{run.outputRows === null ? "–" : countText(run.outputRows)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function HistoryView({ live, now }: { live: Live; now: number }): JSX.Element {
  const { answer, problem } = useFetched<RunList>(apiPath("runs"));
  const [kind, setKind] = useState<(typeof KINDS)[number]>("all");
  const [sought, setSought] = useState("");
  const [most, setMost] = useState(PAGE);
  const { runs = [], skipped = [] } = answer ?? {};
  const found = runs.filter(
    (run) =>
      (kind === "all" || run.kind === kind) &&
      `${run.name} ${run.program.name} ${run.outcome}`.toLowerCase().includes(sought.trim().toLowerCase()),
  );
  return (
    <>
      <Heading title="History" facts={[answer && counted(runs.length, "run"), live.mode === "history" && live.place]} />
      {problem && live.link === "open" && <Notice tone="bad" title="History cannot be read." text={problem} />}
      {skipped.length > 0 && (
        <Notice
          tone="warn"
          title={`${counted(skipped.length, "file")} left out.`}
          text={skipped.slice(0, 5).join("\n")}
        />
      )}
      {runs.length > 0 && (
        <div class="toolbar">
          <input
            type="search"
            placeholder="Filter by name, program or outcome"
            aria-label="Filter by name, program or outcome"
            value={sought}
            onInput={({ currentTarget }) => setSought(currentTarget.value)}
          />
          <Choice label="Kind" values={KINDS} chosen={kind} choose={setKind} />
        </div>
      )}
      {answer && (
        <div class="card scroller">
          {found.length > 0 && <Runs runs={found.slice(0, most)} now={now} />}
          {found.length === 0 && runs.length > 0 && <Empty title="No run matches" />}
          {runs.length === 0 && (
            <Empty title="No runs yet">
              A daemon records its jobs' runs. So does <code>millrace run JOB --history FOLDER</code>, and any program
              that sets <code>spark.eventLog.enabled</code>.
            </Empty>
          )}
        </div>
      )}
      {found.length > most && (
        <button type="button" class="button more" onClick={() => setMost(most + PAGE)}>
          Show older runs
        </button>
      )}
    </>
  );
}
