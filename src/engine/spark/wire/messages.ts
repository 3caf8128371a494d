// The shapes in which the messages of `protocol.ts` arrive. A field that the server left at zero is missing.

/** A message to send, with its fields as `protocol.ts` names them. A 64-bit number may be text. */
export type Message = { [field: string]: unknown };

export interface TypeMessage {
  readonly [kind: string]: unknown;
  readonly decimal?: { readonly precision?: number; readonly scale?: number };
  readonly yearMonth?: { readonly start?: number; readonly end?: number };
  readonly dayTime?: { readonly start?: number; readonly end?: number };
  readonly array?: { readonly element: TypeMessage; readonly containsNull?: boolean };
  readonly map?: { readonly key: TypeMessage; readonly value: TypeMessage; readonly valueContainsNull?: boolean };
  readonly struct?: {
    readonly fields: readonly { readonly name?: string; readonly type: TypeMessage; readonly nullable?: boolean }[];
  };
  readonly userDefined?: { readonly stored: TypeMessage };
}

export interface QueryId {
  readonly id: string;
  readonly runId: string;
}

export interface QueryAnswer {
  readonly status?: {
    readonly message?: string;
    readonly isDataAvailable?: boolean;
    readonly isTriggerActive?: boolean;
    readonly isActive?: boolean;
  };
  readonly progress?: { readonly json: readonly string[] };
  readonly explain?: { readonly text?: string };
  readonly awaitTermination?: { readonly terminated?: boolean };
}

export interface ExecuteResponse {
  readonly responseId?: string;
  readonly serverSessionId?: string;
  readonly schema?: TypeMessage;
  readonly batch?: { readonly rowCount?: number; readonly data: Uint8Array };
  readonly observed: readonly { readonly name: string; readonly values: readonly { readonly string?: string }[] }[];
  readonly started?: { readonly queryId: QueryId };
  readonly query?: QueryAnswer;
  readonly checkpointed?: { readonly relation: Message };
  readonly complete?: object;
}

export interface Thrown {
  readonly classes: readonly string[];
  readonly message?: string;
  readonly cause?: number;
  readonly condition?: { readonly name?: string; readonly parameters?: Readonly<Record<string, string>> };
}

/** The answer of each call that has just one. */
export interface Answers {
  AnalyzePlan: {
    readonly serverSessionId?: string;
    readonly schema?: { readonly type: TypeMessage };
    readonly explain?: { readonly text?: string };
    readonly inputFiles?: { readonly files: string[] };
    readonly sameSemantics?: { readonly result?: boolean };
    readonly storageLevel?: { readonly level?: { readonly disk?: boolean; readonly memory?: boolean } };
  };
  Config: { readonly serverSessionId?: string };
  FetchErrorDetails: { readonly root?: number; readonly errors: readonly Thrown[] };
  ReleaseExecute: object;
  ReleaseSession: object;
}

/** A call that failed, in gRPC's terms. */
export class CallFailure extends Error {
  /** The name of gRPC's status, such as UNAVAILABLE. */
  readonly status: string;
  /** What Spark says of its exception. With none, the failure is the network's or a gateway's. */
  readonly exception: Readonly<Record<string, string>> | undefined;

  constructor(status: string, message: string, exception?: Readonly<Record<string, string>>) {
    super(message);
    this.status = status;
    this.exception = exception;
  }
}
