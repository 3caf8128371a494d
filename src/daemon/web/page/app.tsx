import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { needsAttention } from "./controls.js";
import { HistoryView } from "./history-view.js";
import type { Live } from "./live-state.js";
import { Overview } from "./overview.js";
import { Choice, Dot, Icon } from "./parts.js";
import { QueryView } from "./query-view.js";
import { linkTo, useRoute } from "./route.js";
import { RunView } from "./run-view.js";
import { useLive, useNow } from "./server.js";
import { applyTheme, storedTheme, THEMES, type Theme } from "./theme.js";

const LINK_NEWS: Readonly<Partial<Record<Live["link"], string>>> = {
  lost: "The connection to Millrace is lost. What you see may be out of date. Reconnecting…",
  refused: "Millrace no longer accepts this page's token. Open its address again with ?token=… added.",
};

function Sidebar({ live, route }: { live: Live; route: readonly string[] }): JSX.Element {
  const [theme, setTheme] = useState(storedTheme);
  const here = linkTo(...route);
  const current = (isHere: boolean): "page" | undefined => (isHere ? "page" : undefined);
  const chooseTheme = (chosen: Theme): void => {
    applyTheme(chosen);
    setTheme(chosen);
  };
  return (
    <aside class="sidebar">
      <a class="brand" href={linkTo()}>
        <img src="icon.svg" alt="" width={26} height={26} />
        <span>Millrace</span>
      </a>
      <nav aria-label="Sections">
        {live.mode !== "history" && (
          <a href={linkTo("jobs")} aria-current={current(route[0] === "jobs" && route.length < 3)}>
            <Icon name="jobs" />
            Jobs
          </a>
        )}
        <a href={linkTo("history")} aria-current={current(route[0] === "history")}>
          <Icon name="history" />
          History
        </a>
      </nav>
      <nav class="tree" aria-label="Queries">
        {live.jobs
          .filter((job) => job.queries.length > 0 || needsAttention(job))
          .map((job) => (
            <div key={job.name}>
              <p title={job.name}>
                <span>{job.name}</span>
                {needsAttention(job) && (
                  <a class="bad" href={linkTo("jobs")} aria-label={`${job.name} needs attention`}>
                    <Icon name="warning" />
                  </a>
                )}
              </p>
              {job.queries.map(({ name, state }) => {
                const link = linkTo("jobs", job.name, name);
                return (
                  <a key={name} href={link} aria-current={current(link === here)}>
                    <Dot state={state} />
                    <span>{name}</span>
                  </a>
                );
              })}
            </div>
          ))}
      </nav>
      <Choice label="Theme" values={THEMES} chosen={theme} choose={chooseTheme} />
    </aside>
  );
}

function View({ live, route }: { live: Live; route: readonly string[] }): JSX.Element {
  const now = useNow(live);
  const [section, first, second] = route;
  const key = linkTo(...route);
  if (section === "history")
    return first ? <RunView key={key} id={first} now={now} /> : <HistoryView live={live} now={now} />;
  if (second) return <QueryView key={key} live={live} now={now} jobName={first} queryName={second} />;
  return <Overview live={live} now={now} />;
}

export function App(): JSX.Element {
  const live = useLive();
  const given = useRoute();
  const home = live.mode === "history" ? "history" : "jobs";
  const route = given[0] === "history" || given[0] === home ? given : [home];
  return (
    <>
      <button type="button" class="button skip" onClick={() => document.querySelector("h1")?.focus()}>
        Skip to the content
      </button>
      <Sidebar live={live} route={route} />
      <div class="content">
        <div class="link-news" role="alert">
          {LINK_NEWS[live.link]}
        </div>
        <main class={live.link === "open" ? undefined : "stale"}>
          {live.mode && <View live={live} route={route} />}
        </main>
      </div>
    </>
  );
}
