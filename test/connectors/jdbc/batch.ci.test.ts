import { inspect } from "node:util";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { createTables, describeWritten, READS, WRITES } from "../../oracle/jdbc/cases.mjs";
import recorded from "../../oracle/jdbc/recorded.json" with { type: "json" };
import { freePorts } from "../../support/servers/server.mjs";
import { testSession } from "../../support/sessions.js";
import { DIALECTS, useDatabases, watchQueries } from "./databases.js";

const databases = useDatabases();

/** Where we differ from Spark on purpose, with what we give. */
const DIFFERENCES = {
  postgresql: {
    // Spark's -infinity is two days late, from a change of calendars, and fails as a TIMESTAMP_NTZ.
    "timestamp '2024-03-10 02:30:00.123456'": ({ values }) => {
      const ours = values.with(3, "0001-01-01 00:00:00");
      return { type: "timestamp", values: ours, preferTimestampNTZ: { type: "timestamp_ntz", values: ours } };
    },
    "timestamptz '2024-01-01 10:00:00.000001+02'": ({ type, values }) => ({
      type,
      values: values.with(2, "0001-01-01 00:00:00"),
    }),
    // Spark fails on these.
    "numeric(3,-2) 12345": () => ({ type: "decimal(5,0)", values: ["12300", null] }),
    "array(x'00ff')": () => ({ type: "bytea[]", nullable: "f", value: '{"\\\\x00ff"}' }),
  },
  mysql: {
    // Spark gives the digits of each byte, with no padding to tell them apart.
    "bit(12) b'101000000001'": () => ({ type: "binary", values: ["0A01", null] }),
    // Spark's columns drop the fraction of a second.
    "timestamp'2024-01-01 10:00:00.123456'": () => ({
      type: "timestamp(6)",
      nullable: "NO",
      value: "2024-01-01 10:00:00.123456",
    }),
    "timestamp_ntz'2024-01-01 10:00:00.123456'": () => ({
      type: "datetime(6)",
      nullable: "NO",
      value: "2024-01-01 10:00:00.123456",
    }),
  },
};

describe.each(DIALECTS)("%s", (dialect) => {
  const sql = (text) => databases[dialect].sql(text);
  const options = (more) => ({ ...databases[dialect].options, ...more });
  const read = (spark, more) => spark.read.format("jdbc").options(options(more)).load();
  const write = (frame, more) => frame.write.format("jdbc").options(options(more));
  const expected = (kind, name) => {
    const spark = recorded[dialect][kind][name];
    const ours = DIFFERENCES[dialect][name]?.(spark);
    if (ours) expect(ours).not.toEqual(spark);
    return ours ?? spark;
  };
  const failed = (error) => {
    expect(error.code).toMatch(/^(?!INTERNAL_ERROR)[A-Z_.]+$/);
    return { error: true };
  };

  test("each type is read as Spark reads it", async () => {
    const spark = testSession();
    await createTables(dialect, databases[dialect]);
    const answer = async (more) => {
      const frame = read(spark, more);
      const type = (await frame.schema()).fields[1].dataType.simpleString();
      const shown = { binary: "hex(v)", "array<binary>": "transform(v, x -> hex(x))" }[type] ?? "v";
      return {
        type,
        values: (await frame.orderBy("id").selectExpr(`cast(${shown} as string)`).collectArrays()).flat(),
      };
    };
    for (const [index, [type, value]] of READS[dialect].entries()) {
      const { preferTimestampNTZ, ...plain } = expected("reads", `${type} ${value}`);
      const dbtable = `read${index}`;
      expect.soft(await answer({ dbtable }).catch(failed), type).toEqual(plain);
      if (/time/.test(type))
        expect.soft(await answer({ dbtable, preferTimestampNTZ: true }), type).toEqual(preferTimestampNTZ ?? plain);
    }
  });

  test("each type is written as Spark writes it", async () => {
    const spark = testSession();
    for (const [index, expression] of WRITES.entries()) {
      const dbtable = `write${index}`;
      const saved = write(spark.sql(`SELECT ${expression} AS v`), { dbtable }).save();
      const written = await saved.then(() => describeWritten(dialect, databases[dialect], dbtable), failed);
      expect.soft(written, expression).toEqual(expected("writes", expression));
    }
  });

  describe("push-down", () => {
    beforeAll(async () => {
      const isPostgres = dialect === "postgresql";
      const [text, wall, instant] = isPostgres
        ? ["text COLLATE loose", "timestamp", "timestamptz"]
        : ["varchar(9) CHARACTER SET latin1", "datetime", "timestamp NULL"];
      if (isPostgres)
        await sql("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)");
      await sql(`CREATE TABLE mixed (id int, n smallint, s ${text}, u varchar(9), f float4, x float8, d decimal(5,2), day date, wall ${wall}, at ${instant}, ok ${isPostgres ? "boolean" : "bit(1)"});
        INSERT INTO mixed VALUES
          (1, 1, 'a', '😀', 1.1, 0.1, 1.50, '2024-01-01', '2024-03-10 02:30:00', '2024-01-01 00:00:00', true),
          (2, 2, 'A', '😁', 1.2345678, -0.0, -1.25, '2024-01-02', '2024-01-01 23:00:00', '2024-01-01 05:00:00', false),
          (3, 3, 'a ', 'it''s', 3, 1e300, 0, '1000-01-01', '2024-01-01 00:00:00', '2030-01-01 00:00:00', true),
          (4, -4, 'é', 'b', 4, ${isPostgres ? "'NaN'" : 4}, 999.99, ${isPostgres ? "'infinity'" : "'9999-12-31'"}, '2024-01-02 08:00:00', NULL, NULL),
          (5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL), (6, 6, 'B', 'B', 6, 6, 6, NULL, NULL, NULL, false)`);
    });

    const CONDITIONS =
      `n = 1; n > 1.5; n < 100000; 2L >= n; n IN (1, 3); n IN (1, NULL); n <=> NULL; n IS NULL; n BETWEEN 1 AND 2
      n + 1 = 2; n = '2'; s = 'a'; s = 'a '; s = 'e'; s = 'é'; s = '😀'; s < 'a'; s >= 'B'; s IN ('a', 'b'); s LIKE 'a%'; s IS NULL
      u = '😀'; u = "it's"; u = 'x\\\\\\' OR 1=1 --'; u = '\\0'; f = 1.1F; f = 1.1; f = 1.23457F; f > 1.1F; x = 0; x = 0.1D; x > 1e299
      x = double('NaN'); x < double('Infinity'); d = 1.5; d > -1.251; d >= 0; d < 1000; day = '2024-01-01'; day > date'2024-01-01'
      day = date'9999-12-31'; day < date'0500-01-01'; day >= timestamp'2024-01-01 12:00:00'; wall = '2024-03-10 03:30:00'
      wall < timestamp'2024-01-01 23:30:00Z'; wall >= '2024-01-01 23:00:00'; wall IN ('2024-01-01 00:00:00', '2024-01-02 08:00:00')
      at > timestamp'2024-01-01 00:00:00'; at < '2100-01-01'; at > '1960-01-01'; at < current_timestamp(); ok; ok = false
      n > 1 AND s = 'a'; n = 1 OR s = 'B'; n = 2 AND length(s) = 1 OR n = 6; n = 1 OR length(s) = 2`.split(/[;\n]/);

    test.each(["UTC", "America/Los_Angeles"])("changes no answer in %s", async (zone) => {
      const spark = testSession({ "spark.sql.session.timeZone": zone });
      const [pushed, whole] = [
        read(spark, { dbtable: "mixed" }),
        await read(spark, { dbtable: "mixed" }).localCheckpoint(),
      ];
      const ids = async (frame, condition) => (await frame.where(condition).select("id").collectArrays()).flat().sort();
      const chosen = zone === "UTC" ? CONDITIONS : CONDITIONS.filter((condition) => /day|wall|at /.test(condition));
      for (const condition of chosen.flatMap((plain) => [plain, `NOT (${plain})`]))
        expect.soft(await ids(pushed, condition), condition).toEqual(await ids(whole, condition));
    });

    test("sends the columns, the filters and the limit", async () => {
      const spark = testSession();
      const frame = read(spark, { dbtable: "mixed" });
      const { queries, stop } = watchQueries(dialect);
      await frame.where("n > 1L AND NOT (d IN (0, 6) OR day IS NULL) AND length(s) = 1").select("id").collect();
      await frame.select("n").limit(2).collect();
      await frame.where("n > 1").limit(2).count();
      await read(spark, { dbtable: "mixed", pushDownPredicate: false }).where("n > 1").count();
      expect(await frame.count()).toBe(6);
      stop();
      expect(queries).toEqual([
        "SELECT 1, id, n, s, d, day FROM mixed WHERE n > 1 AND (d NOT IN (0.00, 6.00) AND day IS NOT NULL)",
        "SELECT 1, n FROM mixed LIMIT 2",
        "SELECT 1, n FROM mixed WHERE n > 1",
        "SELECT 1, n FROM mixed",
        "SELECT 1 FROM mixed",
      ]);
    });

    test("serves each use of a table in a query", async () => {
      const spark = testSession();
      read(spark, { dbtable: "mixed" }).createOrReplaceTempView("m");
      const query = `WITH c AS (SELECT * FROM m) SELECT (SELECT count(*) FROM (SELECT * FROM c LIMIT 2)), (SELECT sum(n) FROM c WHERE id < 3),
        (SELECT count(s) FROM c), (SELECT count(*) FROM m a LEFT JOIN m b ON a.id = b.n AND b.id > 1 WHERE b.s IS NULL)`;
      expect(await spark.sql(query).collectArrays()).toEqual([[2, 3, 5, 3]]);
    });

    test("a query, predicates, a custom schema and a view", async () => {
      const spark = testSession();
      const { url, ...properties } = options();
      expect(await read(spark, { query: "SELECT n * 2 AS twice FROM mixed WHERE id = 2 -- end\n;" }).collect()).toEqual(
        [{ twice: 4 }],
      );
      const parts = spark.read.jdbc(url, "mixed", {
        properties,
        predicates: ["id < 3", "id = 2"],
        customSchema: "ID string",
      });
      expect((await parts.select("id").collectArrays()).flat()).toEqual(["1", "2", "2"]);
      const inUrl = `${url}?user=${properties.user}&password=${encodeURIComponent(properties.password).replace("'", "%27")}`;
      await spark.execute(
        `CREATE TEMPORARY VIEW v USING jdbc OPTIONS (url '${inUrl}', dbtable '(SELECT id FROM mixed) t')`,
      );
      expect(await spark.table("v").count()).toBe(6);
    });
  });

  test("the save modes", async () => {
    const spark = testSession();
    const { url, ...properties } = options();
    const save = (start, mode, more) =>
      spark.range(start, start + 2).write.jdbc(url, "modes", { mode, properties, ...more });
    const ids = async () => (await sql("SELECT id FROM modes ORDER BY id")).join();
    await save(0);
    await expect(save(2)).rejects.toMatchObject({ code: "TABLE_OR_VIEW_ALREADY_EXISTS" });
    await save(2, "ignore");
    await save(4, "append");
    expect(await ids()).toBe("0,1,4,5");
    await sql("ALTER TABLE modes ADD extra int DEFAULT 7");
    await save(6, "overwrite", { truncate: true });
    expect((await sql("SELECT * FROM modes")).join()).toBe("6,7,7,7");
    await write(read(spark, { dbtable: "modes" }).selectExpr("id + 1 AS id"), { dbtable: "modes" })
      .mode("overwrite")
      .save();
    expect((await sql("SELECT * FROM modes")).join()).toBe("7,8");
    const wrong = write(spark.range(1).toDF("idd"), { dbtable: "modes" }).mode("append").save();
    await expect(wrong).rejects.toThrow(/COLUMN_NOT_DEFINED_IN_TABLE.*Did you mean `id`/);
  });

  test("a write that fails adds no row, and cuts no value", async () => {
    const spark = testSession();
    const short = { dbtable: "whole", batchsize: 10, createTableColumnTypes: "s VARCHAR(2)" };
    await write(spark.sql("SELECT 'x' AS s"), short).save();
    const rows = spark.range(101).selectExpr("string(id) AS s");
    await expect(write(rows, short).mode("append").save()).rejects.toThrow(/Cannot write to whole .*too long/);
    await expect(
      write(rows.selectExpr("raise_error('no') AS s").selectExpr("string(s) s"), short).mode("overwrite").save(),
    ).rejects.toThrow(/no/);
    expect(await sql("SELECT s FROM whole")).toEqual([["x"]]);
  });

  test("names and values stay text, however long or many", async () => {
    const spark = testSession();
    const names = ['a"; DROP TABLE x; --', "b`?$1 'c"];
    const dbtable = '"odd ""name""; --"';
    const rows = spark
      .range(40_000)
      .selectExpr("id", "if(id = 7, repeat('é\\n', 1500000), concat('\\');--\\\\', id))")
      .toDF(...names);
    await write(rows, { dbtable }).save();
    const back = read(spark, { dbtable });
    expect(await back.columns()).toEqual(names);
    expect([await back.exceptAll(rows).count(), await back.count()]).toEqual([0, 40_000]);
    await expect(write(rows, { dbtable: "t; DROP TABLE x" }).save()).rejects.toMatchObject({
      code: "INVALID_OPTION_VALUE",
    });
    await expect(
      read(spark, { query: "SELECT 1) a; DROP TABLE mixed; SELECT * FROM (SELECT 1" }).count(),
    ).rejects.toThrow(/FAILED_JDBC/);
  });

  test("a time with no zone is in the session's, both ways", async () => {
    const spark = testSession({ "spark.sql.session.timeZone": "Asia/Tokyo" });
    await sql(
      `CREATE TABLE zones (${dialect === "mysql" ? "wall datetime, at timestamp" : "wall timestamp, at timestamptz"})`,
    );
    const rows = spark.sql("SELECT timestamp'2024-01-01 00:00:00Z' AS wall, timestamp_ntz'2024-01-01 09:00:00' AS at");
    await write(rows, { dbtable: "zones" }).mode("append").save();
    expect((await sql("SELECT * FROM zones")).join()).toMatch(/^2024-01-01 09:00:00,2024-01-01 00:00:00/);
    const instant = new Date("2024-01-01T00:00:00Z");
    expect(await read(spark, { dbtable: "zones" }).collect()).toEqual([{ wall: instant, at: instant }]);
  });

  test("a wrong address, password or table is told, with no secret", async () => {
    const spark = testSession();
    const { url, password } = options();
    const closed = url.replace(/:\d+\//, `:${(await freePorts(1))[0]}/`);
    for (const [more, message] of [
      [{ password: "not-the-word" }, /FAILED_JDBC.CONNECTION.*(authentication failed|Access denied)/],
      [{ url: `${closed}?password=not-the-word` }, /FAILED_JDBC.CONNECTION.*ECONNREFUSED/],
      [{ dbtable: "absent" }, /TABLE_OR_VIEW_NOT_FOUND.*absent/],
    ]) {
      const error = await read(spark, { dbtable: "mixed", ...more })
        .count()
        .catch((thrown) => thrown);
      expect(error.message).toMatch(message);
      for (const secret of ["not-the-word", password]) expect(inspect(error, { depth: 9 })).not.toContain(secret);
    }
  });

  test("TLS is used, and verified when that is asked for", async () => {
    const spark = testSession();
    const query = {
      postgresql: "SELECT ssl AS secure FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
      mysql:
        "SELECT variable_value <> '' AS secure FROM information_schema.session_status WHERE variable_name = 'ssl_cipher'",
    }[dialect];
    const isSecure = async (more) => Boolean((await read(spark, { query, ...more }).first()).secure);
    const sslrootcert = databases[dialect].certificate;
    expect([await isSecure(), await isSecure({ sslmode: "disable" })]).toEqual([true, false]);
    expect(await isSecure({ sslmode: "verify-ca", sslrootcert })).toBe(true);
    await expect(isSecure({ sslmode: "verify-ca" })).rejects.toThrow(/self-signed/);
    const byName = { url: options().url.replace("127.0.0.1", "localhost"), sslmode: "verify-full", sslrootcert };
    await expect(isSecure(byName)).rejects.toThrow(/does not match/);
  });

  test("a slow statement ends at queryTimeout, or when the session stops", async () => {
    const spark = testSession();
    const query = dialect === "mysql" ? "SELECT sleep(100) AS s FROM mixed" : "SELECT pg_sleep(100)::text AS s";
    await expect(read(spark, { query, queryTimeout: 1 }).collect()).rejects.toThrow(/longer than `queryTimeout`/);
    const { queries, stop } = watchQueries(dialect);
    const running = read(spark, { query })
      .collect()
      .catch((error) => error);
    await vi.waitUntil(() => queries.length > 0, 60_000);
    stop();
    await spark.stop();
    expect(await running).toMatchObject({ code: "OPERATION_CANCELED" });
  });
});

test("MySQL's properties change how its types are read", async () => {
  const { options, sql } = databases.mysql;
  await sql(
    "CREATE TABLE quirks (flag tinyint(1), y year, day date); INSERT INTO quirks VALUES (5, 2024, '0000-00-00')",
  );
  const url = `${options.url}?tinyInt1isBit=false&yearIsDateType=false&zeroDateTimeBehavior=CONVERT_TO_NULL`;
  const frame = testSession().read.jdbc(url, "quirks", { user: options.user, password: options.password });
  expect(await frame.where("day IS NULL").collect()).toEqual([{ flag: 5, y: 2024, day: null }]);
});
