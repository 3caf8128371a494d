import type { Cursor } from "./cursor.js";
import { SET_OPERATORS, words } from "./keywords.js";
import { atName } from "./names.js";

const AFTER_QUERY = words("ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET |>");
const AFTER_COLUMN = words(") , . [ :: = == != <> < <= > >= <=> / % || IS IN AS AND OR");

/** Whether a query starts `ahead` tokens on, where an expression or a table could start as well. */
export function atQuery(cursor: Cursor, ahead = 0): boolean {
  const following = cursor.peek(ahead + 1).key;
  switch (cursor.peek(ahead).key) {
    case "SELECT":
      return following !== ")" && following !== ",";
    case "VALUES":
      return !AFTER_COLUMN.has(following) && following !== "*";
    case "WITH":
    case "TABLE":
    case "FROM":
      return !AFTER_COLUMN.has(following) && (atName(cursor, ahead + 1) || following === "(");
    case "(": {
      const { key } = cursor.peek(cursor.pastParentheses(ahead));
      return SET_OPERATORS.has(key) || AFTER_QUERY.has(key);
    }
    default:
      return false;
  }
}

export function atSubquery(cursor: Cursor): boolean {
  return cursor.at("(") && atQuery(cursor, 1);
}
