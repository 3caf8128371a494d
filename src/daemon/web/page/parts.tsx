// The small pieces that every view is made of.
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import type { RunSummary } from "../../../monitor/reports.js";
import type { JobState, QueryStatus } from "../../job-status.js";

type State = JobState | QueryStatus["state"] | RunSummary["outcome"];
type Tone = "good" | "warn" | "bad" | "done" | "quiet";

const TONES: Readonly<Record<State, Tone>> = {
  running: "good",
  starting: "warn",
  stopping: "warn",
  restarting: "warn",
  unresponsive: "warn",
  interrupted: "warn",
  failed: "bad",
  finished: "done",
  succeeded: "done",
  stopped: "quiet",
};

const ICONS = {
  jobs: "M1.5 8h3l2-5 3 10 2-5h3",
  history: "M8 4.5V8l2.5 1.5M14.25 8a6.25 6.25 0 1 1-12.5 0 6.25 6.25 0 0 1 12.5 0",
  stop: "M4 4h8v8H4z",
  start: "M5 3.5v9l7.5-4.5z",
  restart: "M13 8a5 5 0 1 1-1.6-3.7L13 5.8M13 2.5v3.3H9.7",
  warning: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  file: "M4 1.75h5l3.25 3.25v9.25H4zM9 1.75V5h3.25",
};

export function Icon({ name }: { name: keyof typeof ICONS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function Dot({ state }: { state: State }): JSX.Element {
  return <span class={`dot ${TONES[state]}`} role="img" aria-label={state} title={state} />;
}

export function Badge({ state }: { state: State }): JSX.Element {
  return <span class={`badge ${TONES[state]}`}>{state[0].toUpperCase() + state.slice(1)}</span>;
}

interface HeadingProps {
  readonly title: string;
  readonly parent?: readonly [label: string, link: string];
  readonly state?: State;
  readonly facts?: readonly (string | undefined | false)[];
  readonly children?: ComponentChildren;
}

let isFirstView = true;

/** A view's heading. It takes the focus when the view changes, as the top of a new page would. */
export function Heading({ title, parent, state, facts = [], children }: HeadingProps): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Millrace`;
    if (!isFirstView) {
      scrollTo(0, 0);
      heading.current?.focus({ preventScroll: true });
    }
    isFirstView = false;
  }, [title]);
  return (
    <header class="heading">
      <div>
        <div class="title">
          {parent && (
            <a class="parent" href={parent[1]}>
              {parent[0]}
            </a>
          )}
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          <span role="status">{state && <Badge state={state} />}</span>
        </div>
        <p class="facts">{facts.filter(Boolean).join("  ·  ")}</p>
      </div>
      {children}
    </header>
  );
}

interface PanelProps {
  readonly title: string;
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Panel({ title, aside, children }: PanelProps): JSX.Element {
  const id = useId();
  return (
    <section class="card panel" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {aside && <div class="aside">{aside}</div>}
      </header>
      {children}
    </section>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Notice({ tone, title, text }: { tone: "warn" | "bad"; title: string; text?: string }): JSX.Element {
  return (
    <div class={`notice ${tone}`}>
      <Icon name="warning" />
      <div>
        <strong>{title}</strong>
        {text && <pre>{text}</pre>}
      </div>
    </div>
  );
}

export type Stat = readonly [label: string, value: string, tone?: Tone | false];

export function Stats({ stats }: { stats: readonly Stat[] }): JSX.Element {
  return (
    <dl class="card stats">
      {stats.map(([label, value, tone]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd class={tone || undefined}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label: string;
  readonly values: readonly Value[];
  readonly chosen: Value;
  choose(value: NoInfer<Value>): void;
}

export function Choice<Value extends string>({ label, values, chosen, choose }: ChoiceProps<Value>): JSX.Element {
  const name = useId();
  return (
    <fieldset class="choice" aria-label={label}>
      {values.map((value) => (
        <label key={value}>
          <input type="radio" name={name} checked={value === chosen} onChange={() => choose(value)} />
          {value}
        </label>
      ))}
    </fieldset>
  );
}

/** A bar that starts at `from` and has the length `share`, both as fractions of its track. */
export function Meter({ share, from = 0, tone }: { share: number; from?: number; tone?: string }): JSX.Element {
  return (
    <span class={`meter ${tone ?? ""}`} aria-hidden="true">
      <span style={{ left: `min(${100 * from}%, 100% - 2px)`, width: `${100 * share}%` }} />
    </span>
  );
}
