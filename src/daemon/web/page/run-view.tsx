import type { JSX } from "preact";
import { addTotals, NO_TOTALS } from "../../../monitor/activity.js";
import { countText, durationText } from "../../../monitor/figures.js";
import type { PlanGraph, Run, RunSummary } from "../../../monitor/reports.js";
import type { RunList } from "../../protocol.js";
import { Charts } from "./chart.js";
import { lengthOf } from "./history-view.js";
import { Empty, Heading, Meter, Notice, Panel, type Stat, Stats } from "./parts.js";
import { PlanView, totalTime } from "./plan-view.js";
import { totalStats } from "./query-view.js";
import { linkTo } from "./route.js";
import { spansOf } from "./series.js";
import { apiPath, useFetched } from "./server.js";
import { momentText } from "./time-text.js";

const BARS = 60;
/** How many of a program's runs are shown on each side of the open one. */
const NEIGHBOURS = 10;

interface Stretch {
  readonly label: JSX.Element | string;
  readonly from: number;
  readonly ms: number;
  readonly tone?: string;
}

function Gantt({ stretches }: { stretches: readonly Stretch[] }): JSX.Element {
  const start = Math.min(...stretches.map(({ from }) => from));
  const length = Math.max(...stretches.map(({ from, ms }) => from + ms)) - start || 1;
  return (
    <ol class="gantt">
      {stretches.map(({ label, from, ms, tone }, index) => (
        <li key={index}>
          <span>{label}</span>
          <Meter from={(from - start) / length} share={ms / length} tone={tone} />
          <span class="number">{durationText(ms)}</span>
        </li>
      ))}
    </ol>
  );
}

function Phases({ run: { phases, kind } }: { run: Run }): JSX.Element {
  const before = (index: number): number => phases.slice(0, index).reduce((total, { ms }) => total + ms, 0);
  return (
    <Panel title={kind === "batch" ? "Timeline" : "Time in batches"} aside={durationText(before(phases.length))}>
      <Gantt stretches={phases.map(({ name, ms }, index) => ({ label: name, from: before(index), ms }))} />
    </Panel>
  );
}

function ProgramRuns({ run, now }: { run: Run; now: number }): JSX.Element | null {
  const { answer } = useFetched<RunList>(apiPath("runs"));
  const runs = (answer?.runs ?? []).filter(({ program }) => program.id === run.program.id).toReversed();
  if (runs.length < 2) return null;
  const at = runs.findIndex(({ id }) => id === run.id);
  const shown = runs.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS + 1);
  const stretchOf = (other: RunSummary): Stretch => ({
    label: other.id === run.id ? <b>{other.name}</b> : <a href={linkTo("history", other.id)}>{other.name}</a>,
    from: other.startedAt,
    ms: lengthOf(other, now),
    tone: other.outcome === "failed" ? "bad" : other.id === run.id ? undefined : "quiet",
  });
  return (
    <Panel
      title="The program's runs"
      aside={shown.length < runs.length ? `${shown.length} of ${runs.length}` : run.program.name}
    >
      <Gantt stretches={shown.map(stretchOf)} />
    </Panel>
  );
}

function Operators({ plan }: { plan: PlanGraph }): JSX.Element {
  const total = totalTime(plan);
  return (
    <Panel title="Operators" aside="Time is summed over threads">
      <div class="scroller">
        <table class="operators">
          <thead>
            <tr>
              <th scope="col">Operator</th>
              <th scope="col" class="number">
                Rows
              </th>
              <th scope="col" class="number">
                Time
              </th>
              <th scope="col" class="wide">
                Share
              </th>
            </tr>
          </thead>
          <tbody>
            {plan.map(({ name, detail, rows, ms }, index) => (
              <tr key={index}>
                <th scope="row" title={detail}>
                  {name} <code>{detail}</code>
                </th>
                <td class="number">{rows?.toLocaleString("en-US") ?? "–"}</td>
                <td class="number">{ms === undefined ? "–" : durationText(ms)}</td>
                <td class="wide">{ms !== undefined && total > 0 && <Meter share={ms / total} />}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Panel>
  );
}

function actionStats({ plan, outputRows }: Run): Stat[] {
  const counted = plan.filter(({ role, rows }) => role === "source" && rows !== undefined);
  const slowest = plan.toSorted((a, b) => (b.ms ?? 0) - (a.ms ?? 0)).at(0);
  return [
    ["Rows in", counted.length > 0 ? countText(counted.reduce((total, { rows = 0 }) => total + rows, 0)) : "–"],
    ["Rows out", outputRows === null ? "–" : countText(outputRows)],
    ["Slowest operator", slowest?.ms ? slowest.name : "–"],
  ];
}

export function RunView({ id, now }: { id: string; now: number }): JSX.Element | null {
  const { answer: run, problem } = useFetched<Run>(apiPath("runs", id));
  const parent = ["History", linkTo("history")] as const;
  if (!run && !problem) return null;
  if (!run) {
    return (
      <>
        <Heading title="Run" parent={parent} />
        <div class="card">
          <Empty title="This run cannot be shown">{problem}</Empty>
        </div>
      </>
    );
  }
  const { kind, points, plan, startedAt } = run;
  const length = lengthOf(run, now);
  const charted = Math.max(length, (points.at(-1)?.end ?? 0) - startedAt) + 1;
  const stats = kind === "batch" ? actionStats(run) : totalStats(points.reduce(addTotals, NO_TOTALS));
  return (
    <>
      <Heading
        title={run.name}
        parent={parent}
        state={run.outcome}
        facts={[run.program.name, kind, momentText(startedAt)]}
      />
      {run.fault && <Notice tone="bad" title="This run failed." text={run.fault.message} />}
      {run.outcome === "interrupted" && (
        <Notice tone="warn" title="Its process ended before this run did. The figures are those that it last saved." />
      )}
      <Stats stats={[["Duration", durationText(length)], ...stats]} />
      {kind === "streaming" && (
        <section aria-label="Timeline">
          <div class="toolbar">
            <h2>Timeline</h2>
          </div>
          <Charts
            spans={spansOf(points, startedAt, charted / BARS, BARS)}
            whole={spansOf(points, startedAt, charted, 1)[0]}
          />
        </section>
      )}
      <div class="columns">
        <div class="stack">
          <Phases run={run} />
          {plan.length > 0 && <Operators plan={plan} />}
          <ProgramRuns run={run} now={now} />
        </div>
        <Panel title="Plan">
          <PlanView plan={plan} />
        </Panel>
      </div>
    </>
  );
}
