// Writes the eight tables of the TPC-H benchmark as Parquet files.
//   node bench/tpch/generate.mjs FOLDER [SCALE]
//
// The schema and the distributions follow the TPC Benchmark H specification of the Transaction Processing Performance
// Council (tpc.org). This is not its dbgen: the random numbers and the filler text are our own, so answers and times
// cannot be compared with published TPC-H results.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";

export const TABLES = ["region", "nation", "supplier", "customer", "part", "partsupp", "orders", "lineitem"];

const SEED = 7;
const REGIONS = "AFRICA,AMERICA,ASIA,EUROPE,MIDDLE EAST";
const NATIONS =
  "ALGERIA,ARGENTINA,BRAZIL,CANADA,EGYPT,ETHIOPIA,FRANCE,GERMANY,INDIA,INDONESIA,IRAN,IRAQ,JAPAN,JORDAN,KENYA," +
  "MOROCCO,MOZAMBIQUE,PERU,CHINA,ROMANIA,SAUDI ARABIA,VIETNAM,RUSSIA,UNITED KINGDOM,UNITED STATES";
const REGION_OF_NATION = [0, 1, 1, 1, 4, 0, 3, 3, 2, 2, 4, 4, 2, 4, 0, 0, 0, 1, 2, 3, 4, 2, 3, 3, 1];
const COLOURS =
  "almond,antique,aquamarine,azure,beige,bisque,black,blanched,blue,blush,brown,burlywood,burnished,chartreuse," +
  "chiffon,chocolate,coral,cornflower,cornsilk,cream,cyan,dark,deep,dim,dodger,drab,firebrick,floral,forest,frosted," +
  "gainsboro,ghost,goldenrod,green,grey,honeydew,hot,indian,ivory,khaki,lace,lavender,lawn,lemon,light,lime,linen," +
  "magenta,maroon,medium,metallic,midnight,mint,misty,moccasin,navajo,navy,olive,orange,orchid,pale,papaya,peach,peru," +
  "pink,plum,powder,puff,purple,red,rose,rosy,royal,saddle,salmon,sandy,seashell,sienna,sky,slate,smoke,snow,spring," +
  "steel,tan,thistle,tomato,turquoise,violet,wheat,white,yellow";
const FILLER =
  "special,requests,pending,orders,boxes,crates,arrive,wait,slowly,early,late,beside,under,after,quiet,final,plain," +
  "ledgers,notes,parcels,move,rest,often,never,between,above,careful,even,regular,express,bundles,claims";

// Squaring modulo a prime scrambles well enough, and gives the same numbers in every version of DuckDB.
export const MACROS = `
  CREATE MACRO scramble(x) AS (x * x + 1013904223) % 2147483647;
  CREATE MACRO draw(key, stream) AS scramble(scramble((key * 48271 + stream * 2038074743 + ${SEED}) % 2147483647));`;

const list = (words) => `string_split('${words}', ',')`;

/** Writers of random columns for the row that `key` identifies. Each call takes a stream of numbers of its own. */
function randomColumns(key, streams) {
  const between = (low, high) => `(${low} + draw(${key}, ${streams.next++}::BIGINT) % (${high - low + 1}))`;
  const oneOf = (words) => `${list(words)}[${between(1, words.split(",").length)}]`;
  const several = (count, words) => `concat_ws(' ', ${Array.from({ length: count }, () => oneOf(words)).join(", ")})`;
  return {
    between,
    oneOf,
    several,
    text: (count) => several(count, FILLER),
    money: (low, high) => cents(between(low, high)),
    phone: (nation) =>
      `concat_ws('-', ${nation} + 10, ${between(100, 999)}, ${between(100, 999)}, ${between(1000, 9999)})`,
  };
}

const cents = (amount) => `CAST(${amount} * 0.01 AS DECIMAL(15, 2))`;
const numbered = (prefix, number) => `'${prefix}#' || lpad(${number}::VARCHAR, 9, '0')`;
const retailCents = (part) => `(90000 + (${part} // 10) % 20001 + 100 * (${part} % 1000))`;

function tableQueries(scale) {
  const [suppliers, customers, parts, orders] = [10_000, 150_000, 200_000, 1_500_000].map((rows) =>
    Math.round(rows * scale),
  );
  const { between, oneOf, several, text, money, phone } = randomColumns("n", { next: 1 });
  const rows = (count, first = 1) => `range(${first}, ${first + count}) AS t(n)`;
  const withNation = (count) => `(SELECT n, ${between(0, 24)}::INT AS nation FROM ${rows(count)})`;
  const supplierOf = (part, choice) =>
    `(${part} + ${choice} * (${suppliers} // 4 + (${part} - 1) // ${suppliers})) % ${suppliers} + 1`;
  const today = "DATE '1995-06-17'";

  // Order keys are sparse, and every third customer has no order.
  const orderHeads = `
    SELECT n, (n - 1) // 8 * 32 + (n - 1) % 8 + 1 AS orderkey, ${between(1, 7)} AS lines,
      DATE '1992-01-01' + ${between(0, 2405)}::INT AS ordered, ${between(0, Math.floor((customers * 2) / 3) - 1)} AS buyer
    FROM ${rows(orders)}`;
  const lines = `
    SELECT *, ${between(1, parts)} AS part, ${between(1, 50)} AS quantity, ordered + ${between(1, 121)}::INT AS shipped
    FROM (SELECT n * 8 + line AS n, orderkey, ordered, line FROM (SELECT *, unnest(range(1, lines + 1)) AS line FROM (${orderHeads})))`;
  return {
    region: `SELECT n::INT AS r_regionkey, ${list(REGIONS)}[n + 1] AS r_name, ${text(9)} AS r_comment FROM ${rows(5, 0)}`,
    nation: `
      SELECT n::INT AS n_nationkey, ${list(NATIONS)}[n + 1] AS n_name, [${REGION_OF_NATION}][n + 1] AS n_regionkey, ${text(9)} AS n_comment
      FROM ${rows(25, 0)}`,
    supplier: `
      SELECT n AS s_suppkey, ${numbered("Supplier", "n")} AS s_name, ${text(3)} AS s_address, nation AS s_nationkey,
        ${phone("nation")} AS s_phone, ${money(-99999, 999999)} AS s_acctbal,
        ${text(8)} || CASE WHEN n % 2000 = 37 THEN ' Customer notes Complaints' ELSE '' END AS s_comment
      FROM ${withNation(suppliers)}`,
    customer: `
      SELECT n AS c_custkey, ${numbered("Customer", "n")} AS c_name, ${text(3)} AS c_address, nation AS c_nationkey,
        ${phone("nation")} AS c_phone, ${money(-99999, 999999)} AS c_acctbal,
        ${oneOf("AUTOMOBILE,BUILDING,FURNITURE,MACHINERY,HOUSEHOLD")} AS c_mktsegment, ${text(10)} AS c_comment
      FROM ${withNation(customers)}`,
    part: `
      SELECT n AS p_partkey, ${several(5, COLOURS)} AS p_name, 'Manufacturer#' || maker AS p_mfgr, 'Brand#' || maker || ${between(1, 5)} AS p_brand,
        concat_ws(' ', ${oneOf("STANDARD,SMALL,MEDIUM,LARGE,ECONOMY,PROMO")}, ${oneOf("ANODIZED,BURNISHED,PLATED,POLISHED,BRUSHED")},
          ${oneOf("TIN,NICKEL,BRASS,STEEL,COPPER")}) AS p_type,
        ${between(1, 50)}::INT AS p_size, ${oneOf("SM,LG,MED,JUMBO,WRAP")} || ' ' || ${oneOf("CASE,BOX,BAG,JAR,PKG,PACK,CAN,DRUM")} AS p_container,
        ${cents(retailCents("n"))} AS p_retailprice, ${text(2)} AS p_comment
      FROM (SELECT n, ${between(1, 5)} AS maker FROM ${rows(parts)})`,
    partsupp: `
      SELECT part AS ps_partkey, ${supplierOf("part", "(n % 4)")} AS ps_suppkey, ${between(1, 9999)}::INT AS ps_availqty,
        ${money(100, 100000)} AS ps_supplycost, ${text(16)} AS ps_comment
      FROM (SELECT n, n // 4 AS part FROM ${rows(parts * 4, 4)})`,
    lineitem: `
      SELECT orderkey AS l_orderkey, part AS l_partkey, ${supplierOf("part", between(0, 3))} AS l_suppkey, line::INT AS l_linenumber,
        quantity::DECIMAL(15, 2) AS l_quantity, ${cents(`quantity * ${retailCents("part")}`)} AS l_extendedprice,
        ${money(0, 10)} AS l_discount, ${money(0, 8)} AS l_tax,
        CASE WHEN received <= ${today} THEN ${oneOf("R,A")} ELSE 'N' END AS l_returnflag,
        CASE WHEN shipped > ${today} THEN 'O' ELSE 'F' END AS l_linestatus,
        shipped AS l_shipdate, ordered + ${between(30, 90)}::INT AS l_commitdate, received AS l_receiptdate,
        ${oneOf("DELIVER IN PERSON,COLLECT COD,NONE,TAKE BACK RETURN")} AS l_shipinstruct,
        ${oneOf("REG AIR,AIR,RAIL,SHIP,TRUCK,MAIL,FOB")} AS l_shipmode, ${text(4)} AS l_comment
      FROM (SELECT *, shipped + ${between(1, 30)}::INT AS received FROM (${lines}))`,
    orders: `
      SELECT orderkey AS o_orderkey, buyer // 2 * 3 + buyer % 2 + 1 AS o_custkey, status AS o_orderstatus, total AS o_totalprice,
        ordered AS o_orderdate, ${oneOf("1-URGENT,2-HIGH,3-MEDIUM,4-NOT SPECIFIED,5-LOW")} AS o_orderpriority,
        ${numbered("Clerk", between(1, Math.ceil(1000 * scale)))} AS o_clerk, 0 AS o_shippriority, ${text(6)} AS o_comment
      FROM (${orderHeads}) JOIN (
        SELECT l_orderkey AS orderkey, sum(l_extendedprice * (1 + l_tax) * (1 - l_discount))::DECIMAL(15, 2) AS total,
          CASE WHEN min(l_linestatus) = max(l_linestatus) THEN min(l_linestatus) ELSE 'P' END AS status
        FROM lineitem GROUP BY 1
      ) USING (orderkey) ORDER BY 1`,
  };
}

export function tablePath(folder, table) {
  return path.join(folder, `${table}.parquet`);
}

export function sqlText(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

export async function generate(folder, scale) {
  fs.mkdirSync(folder, { recursive: true });
  const instance = await DuckDBInstance.create(":memory:");
  const connection = await instance.connect();
  await connection.run(MACROS);
  for (const [table, query] of Object.entries(tableQueries(scale))) {
    const file = sqlText(tablePath(folder, table));
    await connection.run(`COPY (${query}) TO ${file}; CREATE VIEW ${table} AS FROM ${file}`);
  }
  connection.closeSync();
  instance.closeSync();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await generate(process.argv[2], Number(process.argv[3] ?? 1));
