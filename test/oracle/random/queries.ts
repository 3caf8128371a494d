import { Dice } from "./dice.js";
import { Expressions } from "./expressions.js";
import { MIXED_FORMS, parseForms } from "./forms.js";
import { FIRST_FULL_ROW, ROWS, tableSql } from "./values.js";

const forms = (text) => parseForms(text).map(({ sql }) => sql);

/** None depends on the order of rows, so sums of doubles are missing. */
const AGGREGATES =
  forms(`count(*); count({T}); count_if({boolean}); min({O}); max({O}); sum({int}); sum({t:decimal}); sum({t:span}); avg({small});
  avg({t:decimal}); bool_and({boolean}); bool_or({boolean}); bit_or({bigint}); bit_xor({int}); max_by({T}, t.id); min_by({string}, t.id);
  stddev({t:small}); var_pop({t:small}); bit_and({tinyint}); try_sum({bigint} % 1000); try_avg({t:months}); regr_count({int}, {double})`);
const GROUP_AGGREGATES =
  forms(`count(DISTINCT {O}); sum(DISTINCT {int}); count({T}) FILTER (WHERE {boolean}); sort_array(collect_list({O}));
  sort_array(collect_set({string})); median({int}); percentile({small}, 0.25); mode({small}, true); covar_pop({t:small}, {t:tinyint});
  approx_count_distinct({string}); percentile_approx({int}, 0.5); percentile_disc(0.3) WITHIN GROUP (ORDER BY {int});
  listagg(t.string_, ',') WITHIN GROUP (ORDER BY t.id); max_by({string}, struct({small}, t.id))`);
const RANKS = forms("rank(); dense_rank(); percent_rank(); cume_dist()");
const POSITIONS = forms(
  "row_number(); ntile({count}); lag({T}); lead({T}, {count}); nth_value({T}, {count}); last({T}) IGNORE NULLS; first({T})",
);
const FRAMES = forms(`ROWS BETWEEN {count} PRECEDING AND CURRENT ROW; ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING;
  ROWS BETWEEN 2 PRECEDING AND {count} FOLLOWING; RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`);
const OUTER_JOINS = forms("JOIN; LEFT JOIN; RIGHT JOIN; FULL JOIN");
const CONDITIONS =
  forms(`{t.O} = {u.O}; {t:O} <=> {u:O}; {t:small} = {u:small} AND {t.O} {comparison} {u.O}; {t:int} = {u:bigint};
  {t.O} < {u.O}; {t:string} = {u:string} AND {u.boolean}; t.id = u.id OR {t:small} > {u:int}`);
const CORRELATIONS = forms(
  "{t:small} = {u:small}; {t:string} = {u:string} AND {u.boolean}; u.id < t.id; {t:date} >= {u:date}",
);

/** Each gives the form of a query, from a function that picks among choices. */
const SHAPES = [
  () => "SELECT t.id, {T} AS v FROM t WHERE {boolean}",
  () => "SELECT DISTINCT {O} AS v, {boolean} AS w FROM t",
  () => "SELECT t.id, {t:O} AS v FROM t ORDER BY v {direction}, t.id LIMIT 5",
  (pick) => `SELECT t.id, u.id AS other, {u.T} AS v FROM t ${pick(OUTER_JOINS)} t u ON ${pick(CONDITIONS)}`,
  (pick) =>
    `SELECT t.id, u.id AS other FROM t ${pick(OUTER_JOINS)} t u ON ${pick(CONDITIONS)} WHERE {t.boolean} OR {u.boolean}`,
  (pick) => `SELECT t.id FROM t ${pick(["SEMI", "ANTI"])} JOIN t u ON ${pick(CONDITIONS)}`,
  (pick) => `SELECT ${pick(AGGREGATES)} AS v, ${pick(GROUP_AGGREGATES)} AS w FROM t WHERE {boolean}`,
  (pick) => `SELECT {O} AS k, ${pick(AGGREGATES)} AS v, ${pick(GROUP_AGGREGATES)} AS w FROM t GROUP BY 1`,
  (pick) =>
    `SELECT t.boolean_, t.small_, grouping_id() AS g, ${pick(AGGREGATES)} AS v FROM t GROUP BY ${pick(["ROLLUP", "CUBE"])} (1, 2)`,
  (pick) =>
    `SELECT u.boolean_, ${pick(AGGREGATES)} AS v FROM t JOIN t u ON ${pick(CONDITIONS)} GROUP BY 1 HAVING count(*) > {count}`,
  (pick) => `SELECT t.id, ${pick(RANKS)} OVER (PARTITION BY {boolean} ORDER BY {t:O} {direction}) AS v FROM t`,
  (pick) => `SELECT t.id, ${pick(POSITIONS)} OVER (PARTITION BY {boolean} ORDER BY {O} {direction}, t.id) AS v FROM t`,
  (pick) => `SELECT t.id, ${pick(AGGREGATES)} OVER (ORDER BY {small} {direction}, t.id ${pick(FRAMES)}) AS v FROM t`,
  (pick) =>
    `SELECT t.id, ${pick(AGGREGATES)} OVER (ORDER BY {t:small} {direction} RANGE BETWEEN {count} PRECEDING AND 1 FOLLOWING) AS v FROM t`,
  (pick) => `SELECT t.id FROM t WHERE ${pick(["", "NOT "])}EXISTS (SELECT 1 FROM t u WHERE ${pick(CORRELATIONS)})`,
  (pick) =>
    `SELECT t.id FROM t WHERE {t:O} ${pick(["", "NOT "])}IN (SELECT {u.O} FROM t u WHERE ${pick(["{u.boolean}", ...CORRELATIONS])})`,
  (pick) =>
    `SELECT t.id, (SELECT ${pick(["count(*)", "max({u.O})", "sum({u.int})"])} FROM t u WHERE ${pick(CORRELATIONS)}) AS v FROM t`,
  (pick) =>
    `SELECT {O} AS v FROM t ${pick(["UNION", "INTERSECT", "EXCEPT"])}${pick(["", " ALL"])} SELECT {O} FROM t WHERE {boolean}`,
  (pick) =>
    `SELECT t.id, ${pick(["explode", "explode_outer", "posexplode"])}(${pick(["{ints}", "{strings}", "{map}"])}) FROM t`,
  () =>
    "SELECT t.id, l.v FROM t LEFT JOIN LATERAL (SELECT {u.T} AS v FROM t u WHERE u.small_ = t.small_ AND {u.boolean}) l ON true",
  () => "SELECT t.id, j.* FROM t LATERAL VIEW json_tuple({json}, 'a', 'b', 'c') j AS a, b, c",
  () => "SELECT * FROM (SELECT t.boolean_, t.small_, {O} AS v FROM t) PIVOT (max(v) FOR small_ IN (0, 1, 2))",
  () => "WITH w AS (SELECT {small} AS k, {T} AS v FROM t) SELECT a.k, b.v FROM w a JOIN w b ON a.k = b.k + 1",
];

function randomQuery(dice, writer) {
  const oneRow = (least) => ` WHERE t.id = ${least + dice.below(ROWS - least)}`;
  if (dice.chance(30)) return writer.fill({ sql: dice.pick(SHAPES)((choices) => dice.pick(choices)) }, 1);
  if (dice.chance(25)) return `SELECT ${writer.fill(dice.pick(MIXED_FORMS), 0)} AS v FROM t${oneRow(FIRST_FULL_ROW)}`;
  const form = writer.topForm();
  return `SELECT t.id, ${writer.fill(form, dice.below(3))} AS v FROM t${writer.mayFail(form) ? oneRow(0) : ""}`;
}

const ROUNDS = [
  { ansi: true, zone: "UTC" },
  { ansi: false, zone: "UTC" },
  { ansi: true, zone: "America/Los_Angeles" },
  { ansi: false, zone: "Asia/Kolkata" },
];

/** A session's statements: for each round its settings, a fresh table, and its share of the queries. */
export function randomStatements(seed, count) {
  const dice = new Dice(seed);
  return ROUNDS.flatMap(({ ansi, zone }) => [
    `SET spark.sql.ansi.enabled = ${ansi}`,
    `SET spark.sql.session.timeZone = ${zone}`,
    tableSql(dice),
    ...Array.from({ length: Math.ceil(count / ROUNDS.length) }, () => randomQuery(dice, new Expressions(dice, ansi))),
  ]);
}
