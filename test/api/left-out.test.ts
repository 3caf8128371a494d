import { expect, test } from "vitest";
import { MillraceError } from "../../src/index.js";
import { testSession } from "../support/sessions.js";

const MEMBERS = {
  df: "observe() rdd writeTo() mergeInto() withMetadata() toPandas()",
  write: "bucketBy() sortBy() orc()",
  read: "orc()",
  spark: "sparkContext streams",
  readStream: "table()",
  writeStream: "toTable() foreach()",
};

test.each(Object.entries(MEMBERS))("what %s lacks is refused by name, and is not listed", (owner, members) => {
  const spark = testSession();
  const df = spark.range(1);
  const target = { df, spark }[owner] ?? df[owner] ?? spark[owner];
  for (const member of members.split(" ")) {
    const name = member.replace("()", "");
    const use = () => (name === member ? target[name] : target[name]());
    expect(use).toThrow(MillraceError);
    expect(use).toThrow(`[UNSUPPORTED_FEATURE] Millrace does not support ${owner}.${member}. `);
    expect(Object.keys(Object.getPrototypeOf(target))).not.toContain(name);
  }
});
