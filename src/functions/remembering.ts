/** Zones and patterns can come from the data, so what is remembered of them is bounded. */
const MOST_REMEMBERED = 20_000;

export function remembering<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (known.size >= MOST_REMEMBERED) known.clear();
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}
