import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { redact } from "../../src/errors/redact.js";
import type { Address } from "./address.js";
import type { Answer, Column, Dialect, Link, Parameter } from "./dialect.js";
import { mysql } from "./mysql.js";
import { postgresql } from "./postgresql.js";

export const CONNECTION_FAILED = "FAILED_JDBC.CONNECTION";

export function dialectOf({ scheme }: Address): Dialect {
  return scheme === "postgresql" ? postgresql : mysql;
}

/** The client's error is no cause of ours, since it may hold a statement with the user's data. */
function reasonOf(error: unknown, { given }: Address): string {
  const reason = error instanceof AggregateError ? messageOf(error.errors[0]) : messageOf(error);
  return redact(reason, given).replace(/\.?$/, ".");
}

/** An open connection, from which only MillraceErrors come. */
export class Database {
  readonly address: Address;
  readonly dialect: Dialect;
  readonly link: Link;

  private constructor(address: Address, link: Link) {
    this.address = address;
    this.dialect = dialectOf(address);
    this.link = link;
  }

  static async open(address: Address): Promise<Database> {
    try {
      return new Database(address, await dialectOf(address).connect(address));
    } catch (error) {
      if (error instanceof MillraceError) throw error;
      const advice = "Check the url, the user and the password, and that the server is running.";
      throw new MillraceError(
        CONNECTION_FAILED,
        `Cannot connect to ${address.shown}: ${reasonOf(error, address)} ${advice}`,
      );
    }
  }

  /** Closes the connection after `work`, or as soon as the signal aborts. */
  static async use<R>(address: Address, work: (database: Database) => Promise<R>, signal?: AbortSignal): Promise<R> {
    const database = await Database.open(address);
    const close = (): void => database.link.close();
    signal?.addEventListener("abort", close);
    try {
      signal?.throwIfAborted();
      return await work(database);
    } catch (error) {
      throw signal?.aborted ? signal.reason : error;
    } finally {
      signal?.removeEventListener("abort", close);
      close();
    }
  }

  /** `action` finishes "Cannot …". */
  async attempt<R>(action: string, work: (link: Link) => Promise<R>): Promise<R> {
    const { shown, timeoutSeconds } = this.address;
    let late = false;
    const giveUp = (): void => {
      late = true;
      this.link.close();
    };
    const timer = timeoutSeconds > 0 ? setTimeout(giveUp, timeoutSeconds * 1000) : undefined;
    try {
      return await work(this.link);
    } catch (error) {
      if (error instanceof MillraceError) throw error;
      const fault = late ? undefined : this.dialect.faultOf(error);
      const code = fault && { noTable: "TABLE_OR_VIEW_NOT_FOUND", connection: CONNECTION_FAILED }[fault];
      const reason = late
        ? `it took longer than \`queryTimeout\` (${timeoutSeconds} s).`
        : reasonOf(error, this.address);
      throw new MillraceError(code ?? "FAILED_JDBC.UNCLASSIFIED", `Cannot ${action} in ${shown}: ${reason}`);
    } finally {
      clearTimeout(timer);
    }
  }

  run(action: string, sql: string, parameters?: readonly Parameter[]): Promise<Answer> {
    return this.attempt(action, (link) => link.run(sql, parameters));
  }

  /** Undefined if there is no such table. A transaction does not survive that answer. */
  async columnsOf(table: string): Promise<Column[] | undefined> {
    try {
      return await this.attempt(`read the columns of ${table}`, (link) => link.columns(`SELECT * FROM ${table}`));
    } catch (error) {
      if (error instanceof MillraceError && error.code === "TABLE_OR_VIEW_NOT_FOUND") return undefined;
      throw error;
    }
  }
}
