// Each shape says how its files are made (`columns` of row `n`, `saved`), how Millrace reads them (`format`, `options`),
// how plain DuckDB does (`scan`), and the query over `input`. `answer` is DuckDB's spelling, where it differs.
const below = (limit, stream) => `(draw(n, ${stream}::BIGINT) % ${limit})::INTEGER`;

function typed(format, types) {
  const entries = Object.entries(types);
  const columns = `columns = {${entries.map(([name, type]) => `${name}: '${type}'`)}}`;
  const schema = entries.map((entry) => entry.join(" ")).join(", ");
  if (format === "json")
    return { format, options: { schema }, saved: "FORMAT json", scan: (files) => `read_ndjson(${files}, ${columns})` };
  return {
    format,
    options: { schema, header: true },
    saved: "FORMAT csv",
    scan: (files) => `read_csv(${files}, ${columns}, header = true, auto_detect = false)`,
  };
}

const SALES = { id: "bigint", customer: "string", product: "int", amount: "double", day: "date" };
const SALE = `n AS id, 'customer-' || ${below(50_000, 1)} AS customer, ${below(1000, 2)} AS product,
  ${below(40_000, 3)} / 4 AS amount, DATE '2024-01-01' + ${below(365, 4)} AS day`;
const BY_CUSTOMER = {
  mode: "update",
  sql: "SELECT customer, count(*), sum(amount), max(day) FROM input GROUP BY customer",
};
const NOTES = Array.from({ length: 12 }, (_, index) => `note${index}`);
const word = (stream) =>
  `['Straße', 'ΔΈΝΤΡΟ', 'the', 'Internationalization', '言葉'][1 + ${below(5, stream)}] || ${below(4000, stream + 20)}`;

export const SHAPES = {
  prose: {
    title: "8M mixed-script words, split by a pattern and lowered",
    rows: 1_000_000,
    columns: `concat_ws('; ', ${Array.from({ length: 8 }, (_, index) => word(index))})`,
    saved: "FORMAT csv, HEADER false, QUOTE ''",
    format: "text",
    scan: (files) =>
      `read_csv(${files}, columns = {value: 'VARCHAR'}, delim = '', quote = '', header = false, auto_detect = false)`,
    mode: "update",
    sql: "SELECT word, count(*) FROM (SELECT explode(split(lower(value), '[; ]+')) AS word FROM input) GROUP BY word",
    answer:
      "SELECT word, count(*) FROM (SELECT unnest(regexp_split_to_array(lower(value), '[; ]+')) AS word FROM input) GROUP BY word",
  },
  wide: {
    title: "1M rows of 17 CSV columns, 12 quoted, filtered",
    rows: 1_000_000,
    columns: `${SALE}, ${NOTES.map((name, index) => `'a "note", number ' || ${below(1000, 5 + index)} AS ${name}`)}`,
    ...typed("csv", { ...SALES, ...Object.fromEntries(NOTES.map((name) => [name, "string"])) }),
    mode: "append",
    sql: "SELECT * FROM input WHERE product < 500",
  },
  json: {
    title: "4M JSON lines, summed by 50,000 keys",
    rows: 4_000_000,
    columns: SALE,
    ...typed("json", SALES),
    ...BY_CUSTOMER,
  },
  statistics: {
    title: "8M CSV rows, six aggregates by 1,000 keys",
    rows: 8_000_000,
    columns: SALE,
    ...typed("csv", SALES),
    mode: "update",
    sql: "SELECT product, count(*), avg(amount), min(amount), max(customer), min(day), round(stddev(amount), 3) FROM input GROUP BY product",
  },
  small: {
    title: "5,000 CSV files of 100 rows, summed by key",
    rows: 500_000,
    files: 5000,
    columns: SALE,
    ...typed("csv", SALES),
    ...BY_CUSTOMER,
  },
};
