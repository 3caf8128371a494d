import { distance } from "fastest-levenshtein";

export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

export const SET_OPERATORS = words("UNION EXCEPT MINUS INTERSECT");

/** Spark reserves no word, except that these cannot be a table's alias. */
export const NEVER_TABLE_ALIAS = words(`
  ANTI CROSS EXCEPT FULL INNER INTERSECT JOIN LATERAL LEFT MINUS NATURAL ON RIGHT SEMI UNION USING`);

const COMMONLY_TYPED = words(`
  SELECT FROM WHERE GROUP ORDER HAVING LIMIT OFFSET DISTINCT JOIN INNER LEFT RIGHT FULL OUTER CROSS NATURAL LATERAL
  USING UNION EXCEPT INTERSECT WITH RECURSIVE VALUES CASE WHEN THEN ELSE END BETWEEN LIKE ILIKE RLIKE EXISTS NULL NULLS
  AND NOT OVER PARTITION PARTITIONED WINDOW ROWS RANGE UNBOUNDED PRECEDING FOLLOWING CURRENT FILTER PIVOT UNPIVOT
  INTERVAL ASC DESC CREATE REPLACE TEMPORARY VIEW VIEWS TABLE TABLES DATABASE DATABASES OPTIONS INSERT INTO OVERWRITE
  DROP TRUNCATE SHOW DESCRIBE EXPLAIN CACHE UNCACHE RESET SET USE STREAM STREAMING COLUMNS FUNCTIONS`);

/** The keyword that a word in upper case is probably a slip for. */
export function nearestKeyword(word: string): string | undefined {
  if (word.length < 3 || COMMONLY_TYPED.has(word)) return undefined;
  const letters = (text: string): string => [...text].sort().join("");
  let best: string | undefined;
  let least = word.length > 5 ? 3 : 2;
  for (const keyword of COMMONLY_TYPED) {
    const edits = distance(word, keyword);
    // Two swapped letters are the commonest slip, though they count as two edits.
    const cost = edits === 2 && letters(word) === letters(keyword) ? 0.5 : edits;
    if (cost < least) [best, least] = [keyword, cost];
  }
  return best;
}
