/** The wall and CPU milliseconds that `work` takes. CPU time counts every thread of the process. */
export async function timed(work) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(usage);
  return { wall: performance.now() - start, cpu: (user + system) / 1000 };
}

/** The least of each time in several measurements. */
export function least(times) {
  return { wall: Math.min(...times.map(({ wall }) => wall)), cpu: Math.min(...times.map(({ cpu }) => cpu)) };
}

export async function fastest(runs, work) {
  const times = [];
  for (let run = 0; run < runs; run++) times.push(await timed(work));
  return least(times);
}

export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
}

export function median(values) {
  return quantile(values, 0.5);
}

export function verdict(met) {
  return met ? "met" : "MISSED";
}

/** Prints a figure beside its target, which is `{ least }` or `{ most }`. */
export function judge(title, value, { least = 0, most = Number.POSITIVE_INFINITY }) {
  const target = least > 0 ? `at least ${least}` : `at most ${most}`;
  console.log(`  ${title}: ${Number(value.toPrecision(3))} (${target}: ${verdict(value >= least && value <= most)})`);
}
