import { answer } from "../../support/answers.js";

const TOLERANCE = 1e-12;

function sameCell(ours, theirs, type) {
  if (ours === theirs) return true;
  if (type !== "double" || ours === null || theirs === null) return false;
  return Math.abs(Number(ours) / Number(theirs) - 1) < TOLERANCE;
}

function rowDifference(ours, { rows, types }) {
  if (ours.length !== rows.length) return `${ours.length} rows; Spark has ${rows.length}`;
  const unmatched = [...ours];
  const missing = rows.filter((row) => {
    const at = unmatched.findIndex((candidate) =>
      row.every((cell, index) => sameCell(candidate[index], cell, types[index])),
    );
    if (at >= 0) unmatched.splice(at, 1);
    return at < 0;
  });
  return missing.length > 0
    ? `${JSON.stringify(unmatched.slice(0, 3))}; Spark has ${JSON.stringify(missing.slice(0, 3))}`
    : undefined;
}

/** An error that Spark has not named yet matches any error. */
function sameError(ours, theirs) {
  return theirs === null || theirs.startsWith("_LEGACY") || ours.split(".")[0] === theirs.split(".")[0];
}

/** How Millrace's answer to a query differs from Spark's, if it does. */
export async function differenceFrom(expected, spark) {
  let actual;
  try {
    actual = await answer(spark, expected.sql);
  } catch (error) {
    return `crashed: ${error.cause?.cause ?? error.cause}`;
  }
  const [ours, theirs] = [actual, expected].map(({ rows, names, types, error }) =>
    rows ? `(${names}) of ${types}` : error,
  );
  if (!actual.rows && !expected.rows && sameError(ours, theirs)) return undefined;
  return ours === theirs ? rowDifference(actual.rows, expected) : `${ours}; Spark has ${theirs}`;
}
