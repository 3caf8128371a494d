import { expect, test } from "vitest";
import { MillraceError } from "../../src/index.js";
import { testSession } from "../support/sessions.js";

const MEMBERS = {
  df: "writeTo() mergeInto() withMetadata() toPandas()",
  write: "bucketBy() sortBy() orc()",
  read: "orc()",
};

test.each(Object.entries(MEMBERS))("what %s lacks is refused by name, and is not listed", (owner, members) => {
  const spark = testSession();
  const df = spark.range(1);
  const target = { df }[owner] ?? df[owner] ?? spark[owner];
  for (const member of members.split(" ")) {
    const name = member.replace("()", "");
    const use = () => target[name]();
    expect(use).toThrow(MillraceError);
    expect(use).toThrow(`[UNSUPPORTED_FEATURE] Millrace does not support ${owner}.${member}. `);
    expect(Object.keys(Object.getPrototypeOf(target))).not.toContain(name);
  }
});
