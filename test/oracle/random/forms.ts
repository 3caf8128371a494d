/**
 * The forms of random expressions, by the kind of their result. `{kind}` stands for an expression or a constant of that
 * kind. `{T}` is one kind throughout a form, as are `{O}`, which has an order, and `{N}`, which is a number.
 *
 * A mark in front says that a form may fail (`!`), may fail in ANSI mode (`?`), or rounds its last digit as the
 * platform's math library does (`~`). Such a form stands only at the top of an expression: SQL leaves open which of two
 * errors is raised, and whether an unused part is evaluated at all.
 */
const calls = (names, args, mark = "") =>
  names
    .split(" ")
    .map((name) => `${mark}${name}(${args});`)
    .join(" ");

const FORMS = {
  T: `coalesce({T}, {T}); if({boolean}, {T}, {T}); CASE WHEN {boolean} THEN {T} WHEN {boolean} THEN {T} END; nvl2({string}, {T}, {T});
    CASE {small} WHEN 1 THEN {T} ELSE {T} END; get(array({T}, {T}), {small}); named_struct('f', {T}).f; try_element_at(map(1, {T}), {small})`,
  O: "nullif({O}, {O}); greatest({O}, {O}); least({O}, {O}, {O}); array_max(array({O}, {O})); sort_array(array({O}, {O}))[0]",
  N: `? {N} + {N}; ? {N} - {N}; ? {N} * {N}; ? {N} % {N}; ? pmod({N}, {N}); ${calls("try_add try_subtract try_multiply try_mod", "{N}, {N}")}
    ${calls("round bround", "{N}, {places}", "! ")} round({N}, 1); bround({N})`,
  boolean: `{O} {comparison} {O}; {int} {comparison} {decimal}; {bigint} {comparison} {double}; {date} {comparison} {timestamp};
    {O} IN ({O}, {O}); {O} NOT BETWEEN {O} AND {O}; {T} IS NULL; {T} IS NOT NULL; {boolean} AND {boolean}; {boolean} OR {boolean};
    NOT {boolean}; {boolean} IS NOT TRUE; isnan({double}); try_cast({string} AS BOOLEAN); CAST({N} AS BOOLEAN); {string} LIKE {like};
    {string} ILIKE {like}; {string} RLIKE {regex}; ${calls("contains startswith endswith", "{string}, {string}")} luhn_check({string});
    array_contains({ints}, {small}); arrays_overlap({ints}, {ints}); map_contains_key({map}, {string});
    exists({ints}, x -> x > {small}); forall({ints}, x -> x <> {small});
    equal_null({O}, {O}); is_valid_utf8({string}); {string} LIKE ANY ({like}, {like}); ({small}, {string}) < ({small}, {string})`,
  small: `{small} % 3; pmod({int}, 5); dayofweek({date}); quarter({date}); month({timestamp}); weekday({local}); size({ints}); size({map})`,
  smallint: "try_cast({N} AS SMALLINT); ? CAST({string} AS SMALLINT); {smallint} | {tinyint}; ? abs({smallint})",
  tinyint:
    "try_cast({N} AS TINYINT); ? CAST({N} AS TINYINT); ? -{tinyint}; {tinyint} & {tinyint}; ! bit_get({bigint}, {small})",
  int: `{small} + {small}; {small} * {tinyint}; ? abs({int}); ? -{int}; {int} ^ {int}; ~{int}; {int} << {small}; shiftrightunsigned({int}, {small});
    bit_count({bigint}); hash({O}, {O}); try_cast({N} AS INT); try_cast({string} AS INT); ? CAST({N} AS INT); ? CAST({string} AS INT);
    ${calls("length octet_length ascii", "{string}")} ${calls("instr levenshtein find_in_set", "{string}, {string}")}
    locate({string}, {string}, {small}); regexp_count({string}, {regex}); regexp_instr({string}, {regex}); json_array_length({json});
    ${calls("year day dayofyear weekofyear unix_date", "{date}")} ${calls("hour minute second", "{timestamp}")} datediff({date}, {date});
    ? {ints}[{small}]; ! element_at({ints}, {small}); {map}[{string}]; {struct}.n; array_min({ints}); array_size({strings});
    aggregate({ints}, 0, (total, x) -> total ^ x); from_json({json}, 'a INT').a; from_csv({string}, 'a INT, b STRING').a;
    bit_length({binary}); zeroifnull({int}); nullifzero({int}); date_part('DOY', {timestamp}); extract(YEAROFWEEK FROM {date})`,
  bigint: `? {bigint} div {int}; ? {decimal} div {decimal}; {bigint} | {int}; shiftright({bigint}, {small}); shiftleft({bigint}, {int}); xxhash64({O});
    crc32({binary}); factorial({small}); ? ceil({double}); ? floor({float}); try_cast({N} AS BIGINT); ? CAST({string} AS BIGINT);
    width_bucket({double}, {small}, {int}, {small}); unix_micros({timestamp}); unix_timestamp({timestamp}); CAST({timestamp} AS BIGINT);
    timestampdiff({unit}, {timestamp}, {timestamp}); array_position({ints}, {small});
    unix_millis({timestamp}); unix_seconds({timestamp}); bitmap_count({binary}); bitmap_bucket_number({int});
    ! to_unix_timestamp(date_format({timestamp}, 'yyyy-MM-dd HH:mm'), 'yyyy-MM-dd HH:mm'); ! CAST({span} AS BIGINT); CAST({months} AS BIGINT)`,
  float: "CAST({N} AS FLOAT); try_cast({string} AS FLOAT); nanvl({float}, {float}); -{float}",
  double: `CAST({N} AS DOUBLE); try_cast({string} AS DOUBLE); ? CAST({string} AS DOUBLE); ? {int} / {small}; try_divide({double}, {N});
    {double} + {N}; {double} * {N}; ${calls("abs sqrt rint sign degrees radians", "{double}")} months_between({timestamp}, {timestamp});
    ${calls("sin cos tan atan acos exp expm1 ln log10 log2 log1p cbrt tanh sinh", "{N}", "~ ")} ${calls("pow atan2 hypot log", "{double}, {N}", "~ ")}
    ${calls("asin asinh acosh atanh cosh cot sec csc", "{N}", "~ ")} ~ jaro_winkler_similarity({string}, {string}); CAST({timestamp} AS DOUBLE)`,
  decimal: `try_cast({N} AS DECIMAL(10,2)); try_cast({string} AS DECIMAL(10,2)); ? CAST({N} AS DECIMAL(5,1)); ? CAST({string} AS DECIMAL(6,3));
    ? {decimal} / {decimal}; ? {decimal} * {int}; ? {bigint} - {decimal}; ceil({decimal}); floor({decimal}, 1); try_to_number({string}, {picture});
    extract(SECOND FROM {timestamp})`,
  wide: "try_cast({N} AS DECIMAL(38,18)); try_divide({wide}, {decimal}); try_divide({decimal}, {wide}); try_multiply({wide}, {bigint}); ? {wide} / {wide}",
  string: `CAST({T} AS STRING); typeof({T}); {string} || {string}; concat_ws({string}, {string}, {strings});
    ${calls("upper lower initcap trim ltrim rtrim reverse soundex hex md5 sha1 url_encode try_url_decode mask", "{string}")}
    ${calls("left right repeat substr", "{string}, {small}")} substring({string}, {small}, {small}); ${calls("lpad rpad", "{string}, {small}, {string}")}
    ${calls("replace translate", "{string}, {string}, {string}")} btrim({string}, {string}); overlay({string}, {string}, {count}, {small});
    substring_index({string}, {string}, {small}); split_part({string}, {string}, {count}); ? elt({small}, {string}, {string});
    regexp_extract({string}, {regex}, 1); regexp_replace({string}, {regex}, '<$1>'); regexp_substr({string}, {regex}); base64({binary});
    sha2({string}, 256); bin({bigint}); hex({int}); ? conv({string}, 16, -10); format_number({N}, {count}); to_char({decimal}, {picture});
    format_string('%s|%5d', {string}, {int}); date_format({timestamp}, {format}); date_format({date}, {format}); from_unixtime({int});
    dayname({date}); array_join({strings}, {string}); {struct}.s; get_json_object({json}, {path}); to_json(named_struct('v', {T}));
    to_csv({struct}); try_parse_url({url}, {part}); ? parse_url({url}, 'QUERY', 'y');
    chr({int}); space({small}); quote({string}); monthname({date}); to_base32({binary}); decode({binary}, 'ISO-8859-1');
    decode({small}, 1, {string}, 2, {string}); ! url_decode({string}); mask({string}, 'U', NULL); format_string('%.2f %s', {double}, {decimal})`,
  json: "to_json({map}); to_json({struct}); to_json({strings})",
  binary: `CAST({string} AS BINARY); encode({string}, 'UTF-8'); unhex(hex({string})); concat({binary}, {binary}); unbase64(base64({binary}));
    try_to_binary({string}, 'utf-8')`,
  date: `try_cast({string} AS DATE); ? CAST({string} AS DATE); CAST({timestamp} AS DATE); to_date({local}); date_add({date}, {small});
    {date} - {tinyint}; add_months({date}, {small}); {date} + {months}; last_day({date}); next_day({date}, 'TU'); trunc({date}, '{unit}');
    ? make_date(2020, {small}, {tinyint});
    date_sub({date}, {small}); date_from_unix_date({smallint}); try_to_date({string})`,
  timestamp: `try_cast({string} AS TIMESTAMP); ? to_timestamp({string}); CAST({date} AS TIMESTAMP); CAST({local} AS TIMESTAMP); {timestamp} + {span};
    {timestamp} - {months}; date_trunc('{unit}', {timestamp}); timestampadd({unit}, {small}, {timestamp}); timestamp_seconds({int});
    ${calls("from_utc_timestamp to_utc_timestamp", "{timestamp}, {zone}")} ? make_timestamp(2021, 3, 14, {small}, {small}, {small});
    timestamp_millis({int}); timestamp_micros({int}); try_to_timestamp({string}); CAST(try_cast({N} AS DECIMAL(10,2)) AS TIMESTAMP);
    try_make_timestamp(2021, 11, 7, {small}, {tinyint}, {small}, {zone})`,
  local:
    "CAST({timestamp} AS TIMESTAMP_NTZ); try_cast({string} AS TIMESTAMP_NTZ); {local} - {span}; convert_timezone({zone}, {zone}, {local})",
  months:
    "{months} + {months}; -{months}; {months} * {small}; ! {months} / {decimal}; make_ym_interval({small}, {tinyint})",
  span: `{timestamp} - {timestamp}; {local} - {local}; {span} - {span}; abs({span}); ! {span} * {double}; try_divide({span}, {small}); 
    make_dt_interval({small}, {tinyint})`,
  ints: `array({int}, {small}); ${calls("array_union array_intersect array_except concat", "{ints}, {ints}")} sequence({small}, {small});
    ${calls("array_distinct array_compact array_sort sort_array reverse", "{ints}")} ${calls("array_append array_prepend array_remove", "{ints}, {small}")}
    ! slice({ints}, {small}, {small}); ! array_insert({ints}, {small}, {int}); array_repeat({int}, {small}); flatten(array({ints}, {ints}));
    transform({ints}, (x, i) -> x ^ i); filter({ints}, x -> x > {small}); zip_with({ints}, {ints}, (x, y) -> x & y); map_values({map})`,
  strings: `split({string}, {regex}); split({string}, ',', {small}); regexp_extract_all({string}, {regex}); map_keys({map}); json_object_keys({json});
    CAST({ints} AS ARRAY<STRING>); sort_array({strings}, false); array_distinct({strings}); transform({strings}, x -> upper(x));
    transform(map_entries({map}), x -> x.key); map_values(str_to_map({string}))`,
  map: `map('k', {int}); ! map({string}, 1, {string}, 2); ! map_concat({map}, {map}); ! map_from_arrays({strings}, {ints});
    map_filter({map}, (k, v) -> v > {small}); transform_values({map}, (k, v) -> length(k)); map_zip_with({map}, {map}, (k, v, w) -> v ^ w);
    map_from_entries(map_entries({map})); ! transform_keys({map}, (k, v) -> left(k, 1))`,
  struct: "named_struct('n', {int}, 's', {string})",
};

export function parseForms(text) {
  return text
    .split(/;\s+|;$/)
    .filter(Boolean)
    .map((form) => {
      const [, mark, sql] = /^(?:([!?~]) )?(.*)$/s.exec(form);
      return { mark, sql: sql.replace(/\s+/g, " ") };
    });
}

export const formsByKind = Object.fromEntries(Object.entries(FORMS).map(([kind, text]) => [kind, parseForms(text)]));

/** Forms whose operands, `{any}`, are of unrelated kinds. Most are coerced, and many are type errors. */
export const MIXED_FORMS =
  parseForms(`{any} + {any}; {any} - {any}; {any} * {any}; {any} / {any}; {any} % {any}; {any} div {any}; {any} & {any};
  {any} {comparison} {any}; {any} = {any}; {any} IN ({any}); coalesce({any}, {any}); if({boolean}, {any}, {any}); greatest({any}, {any});
  array({any}, {any}); concat({any}, {any}); nullif({any}, {any}); try_add({any}, {any}); CAST({any} AS {type}); CAST({any} AS {type});
  try_cast({any} AS {type}); ${calls("sqrt floor round length hex year not md5", "{any}")}`);
