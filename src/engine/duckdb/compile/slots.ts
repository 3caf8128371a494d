// Compiled SQL has slots for what changes from run to run, so that a streaming query is compiled once.
// A slot is a name between two NULs, which the quoting module keeps out of all other SQL.

export const START_TIME_SLOT = slot("startTime");
export const SEED_SLOT = slot("seed");

export function slot(name: string): string {
  return `\0${name}\0`;
}

/** Fills the slots for which `fill` gives SQL, and leaves the others. */
export function fillSlots(sql: string, fill: (slot: string) => string | undefined): string {
  return sql.replace(/\0[^\0]*\0/g, (found) => fill(found) ?? found);
}

const CHOICE = /\0hopefully\0(.*?)\0otherwise\0(.*?)\0end\0/gs;

/** Two forms of one expression: a fast one that may overflow 64 bits, and the one to run if it does. */
export function hopefully(fast: string, sure: string): string {
  return `${slot("hopefully")}${fast}${slot("otherwise")}${sure}${slot("end")}`;
}

export function chooseForms(sql: string, hopeful: boolean): string {
  return sql.replace(CHOICE, hopeful ? "$1" : "$2");
}
