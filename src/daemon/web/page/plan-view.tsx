import { Graph, layout } from "@dagrejs/dagre";
import type { JSX } from "preact";
import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { counted, durationText } from "../../../monitor/figures.js";
import type { PlanGraph, PlanNode } from "../../../monitor/reports.js";
import { Empty, Meter } from "./parts.js";

const BOX = { width: 216, height: 66 };
const MARGIN = 16;
/** A graph that is too wide shrinks this far, and then scrolls. */
const LEAST_SCALE = 0.75;

interface Place {
  readonly x: number;
  readonly y: number;
}

interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Place[];
  readonly edges: readonly string[];
}

function edgePath(places: readonly Place[]): string {
  const curves = places.slice(1).map(({ x, y }, index) => {
    const before = places[index];
    const middle = (before.y + y) / 2;
    return `C${before.x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return `M${places[0].x} ${places[0].y}${curves.join("")}`;
}

/** `inputs` has those of each node. */
function draw(inputs: readonly (readonly number[])[]): Drawing {
  const graph = new Graph().setGraph({ nodesep: 16, ranksep: 28, marginx: MARGIN, marginy: MARGIN });
  for (const index of inputs.keys()) graph.setNode(String(index), { ...BOX });
  const links = inputs.flatMap((from, to) => [...new Set(from)].map((input) => [input, to] as const));
  for (const [from, to] of links) graph.setEdge(String(from), String(to), {});
  layout(graph);
  const boxes = inputs.map((_, index): Place => graph.node(String(index)));
  const edges = links.map(([from, to]) => {
    const [start, end] = [boxes[from], boxes[to]];
    const between: Place[] = graph.edge(String(from), String(to)).points.slice(2, -2);
    const aside = Math.max(-BOX.width / 4, Math.min(BOX.width / 4, (start.x - end.x) / 2));
    const last = { x: end.x + aside, y: end.y - BOX.height / 2 - 5 };
    return edgePath([{ x: start.x, y: start.y + BOX.height / 2 }, ...between, last]);
  });
  const { width = 0, height = 0 } = graph.graph();
  return { width, height, boxes, edges };
}

export function totalTime(plan: PlanGraph): number {
  return plan.reduce((total, { ms = 0 }) => total + ms, 0);
}

function Figures({ node: { rows, ms }, total }: { node: PlanNode; total: number }): JSX.Element {
  return (
    <span class="figures">
      <span>{rows === undefined ? "" : counted(rows, "row")}</span>
      {ms !== undefined && total > 0 && (
        <>
          <Meter share={ms / total} />
          <span>{durationText(ms)}</span>
        </>
      )}
    </span>
  );
}

export function PlanView({ plan }: { plan: PlanGraph }): JSX.Element {
  return plan.length > 0 ? <Drawn plan={plan} /> : <Empty title="No plan">The query did not get as far as one.</Empty>;
}

function Drawn({ plan }: { plan: PlanGraph }): JSX.Element {
  const shape = JSON.stringify(plan.map(({ inputs }) => inputs));
  const { width, height, boxes, edges } = useMemo(() => draw(JSON.parse(shape)), [shape]);
  const frame = useRef<HTMLDivElement>(null);
  const [room, setRoom] = useState(width);
  const [chosen, choose] = useState<number | undefined>(undefined);
  const arrow = useId();
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setRoom(contentRect.width));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);
  const total = totalTime(plan);
  const shown = chosen === undefined ? undefined : plan.at(chosen);
  const zoom = Math.max(LEAST_SCALE, Math.min(1, (room - 1) / width));
  return (
    <>
      <div class="plan" ref={frame}>
        <div class="drawing" style={{ width: `${width}px`, height: `${height}px`, zoom: String(zoom) }}>
          <svg width={width} height={height} aria-hidden="true">
            <marker id={arrow} viewBox="0 0 6 6" refX={2} refY={3} markerWidth={5} markerHeight={5} orient={90}>
              <path d="M0 0l6 3-6 3z" />
            </marker>
            {edges.map((edge) => (
              <path key={edge} class="edge" d={edge} marker-end={`url(#${arrow})`} />
            ))}
          </svg>
          <ol aria-label="Operators, from the sources to the sink">
            {plan.map((node, index) => (
              <li
                key={index}
                style={{ left: `${boxes[index].x - BOX.width / 2}px`, top: `${boxes[index].y - BOX.height / 2}px` }}
              >
                <button
                  type="button"
                  class={`node ${node.role}`}
                  style={{ width: `${BOX.width}px`, height: `${BOX.height}px` }}
                  title={node.detail}
                  aria-pressed={index === chosen}
                  onClick={() => choose(index === chosen ? undefined : index)}
                >
                  <strong>
                    {node.name}
                    {node.role === "state" && <small>state</small>}
                  </strong>
                  <code>
                    <bdi>{node.detail}</bdi>
                  </code>
                  <Figures node={node} total={total} />
                </button>
              </li>
            ))}
          </ol>
        </div>
      </div>
      <div class="operator" role="status">
        {shown && (
          <>
            <strong>{shown.name}</strong>
            <pre>{shown.detail}</pre>
          </>
        )}
      </div>
    </>
  );
}
