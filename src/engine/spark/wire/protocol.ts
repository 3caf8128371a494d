/**
 * The part of Spark Connect's protocol that Millrace uses, with Spark 4.3's field numbers. Only numbers and wire types
 * travel, so messages of one shape share a declaration, and a `oneof` is plain fields. In this edition every field that
 * is set is sent, even a zero.
 */
export const PROTOCOL = `
edition = "2023";

message Empty {}
message Plan { Relation root = 1; Command command = 2; }

message Relation {
  RelationCommon common = 1; Read read = 2; Project project = 3; Filter filter = 4; Join join = 5;
  SetOperation setOp = 6; Sort sort = 7; Count limit = 8; Aggregate aggregate = 9; Sql sql = 10;
  LocalRelation localRelation = 11; Sample sample = 12; Count offset = 13; Deduplicate deduplicate = 14;
  Range range = 15; SubqueryAlias subqueryAlias = 16; Repartition repartition = 17; ToDf toDf = 18;
  Renames withColumnsRenamed = 19; Drop drop = 21; WithColumns withColumns = 23; Named hint = 24;
  Unpivot unpivot = 25; RepartitionByExpression repartitionByExpression = 27; Named collectMetrics = 29;
  WithWatermark withWatermark = 33; CachedRelation cachedRemoteRelation = 37; WithRelations withRelations = 41;
  Join lateralJoin = 44; Catalog catalog = 200;
}
message RelationCommon { int64 planId = 2; }
message Sql { string query = 1; }
message Read { NamedTable namedTable = 1; DataSource dataSource = 2; bool isStreaming = 3; }
message NamedTable { string unparsedIdentifier = 1; map<string, string> options = 2; }
message DataSource { string format = 1; string schema = 2; map<string, string> options = 3; repeated string paths = 4; }
message LocalRelation { bytes data = 1; string schema = 2; }
message CachedRelation { string relationId = 1; }
message Range { int64 start = 1; int64 end = 2; int64 step = 3; int32 numPartitions = 4; }
message Project { Relation input = 1; repeated Expression expressions = 3; }
message Filter { Relation input = 1; Expression condition = 2; }
message Join {
  enum Type { none = 0; inner = 1; full = 2; left = 3; right = 4; anti = 5; semi = 6; cross = 7; }
  Relation left = 1; Relation right = 2; Expression condition = 3; Type type = 4; repeated string usingColumns = 5;
}
message SetOperation {
  enum Type { none = 0; intersect = 1; union = 2; except = 3; }
  Relation left = 1; Relation right = 2; Type type = 3; bool isAll = 4; bool byName = 5; bool allowMissingColumns = 6;
}
message Sort { Relation input = 1; repeated SortOrder order = 2; bool isGlobal = 3; }
message Count { Relation input = 1; int32 count = 2; }
message Aggregate {
  enum Type { none = 0; groupBy = 1; pivot = 4; groupingSets = 5; }
  message Pivot { Expression column = 1; repeated Literal values = 2; }
  Relation input = 1; Type type = 2; repeated Expression groups = 3; repeated Expression aggregates = 4;
  Pivot pivot = 5; repeated Expressions groupingSets = 6;
}
message Expressions { repeated Expression items = 1; }
message Sample { Relation input = 1; double lower = 2; double upper = 3; bool withReplacement = 4; int64 seed = 5; }
message Deduplicate { Relation input = 1; repeated string columns = 2; bool allColumns = 3; bool withinWatermark = 4; }
message SubqueryAlias { Relation input = 1; string alias = 2; }
message Repartition { Relation input = 1; int32 numPartitions = 2; bool shuffle = 3; }
message RepartitionByExpression { Relation input = 1; repeated Expression keys = 2; int32 numPartitions = 3; }
message ToDf { Relation input = 1; repeated string names = 2; }
message Renames { message Rename { string from = 1; string to = 2; } Relation input = 1; repeated Rename renames = 3; }
message Drop { Relation input = 1; repeated Expression columns = 2; repeated string names = 3; }
message WithColumns { Relation input = 1; repeated Alias aliases = 2; }
message Named { Relation input = 1; string name = 2; repeated Expression expressions = 3; }
message Unpivot {
  Relation input = 1; repeated Expression ids = 2; Expressions values = 3; string nameColumn = 4; string valueColumn = 5;
}
message WithWatermark { Relation input = 1; string eventTime = 2; string delay = 3; }
message WithRelations { Relation root = 1; repeated Relation references = 2; }
message Catalog {
  message Of { string name = 1; }
  Of setCurrentDatabase = 2; Of listTables = 4; Of listColumns = 6; Of getDatabase = 7; Of getTable = 8;
  Of databaseExists = 10; Of tableExists = 11; Of dropTempView = 15; Of isCached = 18; Of refreshTable = 22;
  Of refreshByPath = 23;
}

message Expression {
  Literal literal = 1; Reference attribute = 2; Function function = 3; Sql sql = 4; Reference star = 5;
  Alias alias = 6; Cast cast = 7; Reference regex = 8; SortOrder sortOrder = 9; Lambda lambda = 10; Window window = 11;
  Extract extract = 12; UpdateFields updateFields = 13; LambdaVariable lambdaVariable = 14;
  NamedArgument namedArgument = 17; Subquery subquery = 21; PartitionId partitionId = 22;
}
message Literal {
  message Decimal { string value = 1; int32 precision = 2; int32 scale = 3; }
  DataType void = 1; bytes binary = 2; bool boolean = 3; int32 tinyint = 4; int32 smallint = 5; int32 int = 6;
  int64 bigint = 7; float float = 10; double double = 11; Decimal decimal = 12; string string = 13; int32 date = 16;
  int64 timestamp = 17; int64 timestamp_ntz = 18;
}
message Reference { string name = 1; int64 planId = 2; }
message Function { string name = 1; repeated Expression args = 2; bool isDistinct = 3; }
message Alias { Expression child = 1; repeated string names = 2; }
message Cast { enum Mode { session = 0; try = 3; } Expression child = 1; string type = 3; Mode mode = 4; }
message SortOrder {
  enum Direction { none = 0; ascending = 1; descending = 2; }
  enum Nulls { none = 0; first = 1; last = 2; }
  Expression child = 1; Direction direction = 2; Nulls nulls = 3;
}
message Lambda { Expression body = 1; repeated LambdaVariable parameters = 2; }
message LambdaVariable { repeated string path = 1; }
message Window {
  message Bound { bool currentRow = 1; bool unbounded = 2; Expression value = 3; }
  message Frame { enum Unit { none = 0; rows = 1; range = 2; } Unit unit = 1; Bound lower = 2; Bound upper = 3; }
  Expression child = 1; repeated Expression partitionBy = 2; repeated SortOrder orderBy = 3; Frame frame = 4;
}
message Extract { Expression child = 1; Expression key = 2; }
message UpdateFields { Expression struct = 1; string name = 2; Expression value = 3; }
message NamedArgument { string name = 1; Expression child = 2; }
message Subquery {
  enum Form { none = 0; scalar = 1; exists = 2; in = 4; }
  int64 planId = 1; Form form = 2; repeated Expression values = 4;
}
message PartitionId { Expression child = 1; }

message DataType {
  message Decimal { int32 scale = 1; int32 precision = 2; }
  message Fields { int32 start = 1; int32 end = 2; }
  message List { DataType element = 1; bool containsNull = 2; }
  message Entries { DataType key = 1; DataType value = 2; bool valueContainsNull = 3; }
  message Member { string name = 1; DataType type = 2; bool nullable = 3; }
  message Struct { repeated Member fields = 1; }
  message UserDefined { DataType stored = 5; }
  Empty void = 1; Empty binary = 2; Empty boolean = 3; Empty tinyint = 4; Empty smallint = 5; Empty int = 6;
  Empty bigint = 7; Empty float = 8; Empty double = 9; Decimal decimal = 10; Empty string = 11; Empty char = 12;
  Empty varchar = 13; Empty date = 14; Empty timestamp = 15; Empty timestamp_ntz = 16; Empty interval = 17;
  Fields yearMonth = 18; Fields dayTime = 19; List array = 20; Struct struct = 21; Entries map = 22;
  UserDefined userDefined = 23; Empty variant = 25; Empty geometry = 26; Empty geography = 27; Empty time = 28;
}

message Command {
  Write write = 2; CreateView createView = 3; StartStream startStream = 6; QueryCommand query = 7;
  Checkpoint checkpoint = 14; Checkpointed removeCheckpoint = 15;
}
message Write {
  enum Mode { none = 0; append = 1; overwrite = 2; errorifexists = 3; ignore = 4; }
  message Table { enum Method { none = 0; saveAsTable = 1; insertInto = 2; } string name = 1; Method method = 2; }
  Relation input = 1; string format = 2; string path = 3; Table table = 4; Mode mode = 5;
  repeated string partitionBy = 7; map<string, string> options = 9;
}
message CreateView { Relation input = 1; string name = 2; bool replace = 4; }
message Checkpoint { Relation input = 1; bool local = 2; bool eager = 3; }
message Checkpointed { CachedRelation relation = 1; }
message StartStream {
  Relation input = 1; string format = 2; map<string, string> options = 3; repeated string partitionBy = 4;
  string processingTime = 5; bool availableNow = 6; string outputMode = 9; string name = 10;
}
message QueryId { string id = 1; string runId = 2; }
message QueryCommand {
  message Explain { bool extended = 1; }
  message Wait { int64 timeoutMs = 2; }
  QueryId queryId = 1; bool status = 2; bool lastProgress = 3; bool recentProgress = 4; bool stop = 5;
  bool processAllAvailable = 6; Explain explain = 7; Wait awaitTermination = 9;
}
message QueryAnswer {
  message Status { string message = 1; bool isDataAvailable = 2; bool isTriggerActive = 3; bool isActive = 4; }
  message Progress { repeated string json = 5; }
  message Explained { string text = 1; }
  message Waited { bool terminated = 1; }
  Status status = 2; Progress progress = 3; Explained explain = 4; Waited awaitTermination = 6;
}

message User { string id = 1; }
message ExecutePlanRequest {
  message Option { message Reattach { bool reattachable = 1; } Reattach reattach = 1; }
  string sessionId = 1; User user = 2; Plan plan = 3; string clientType = 4; repeated Option options = 5;
  string operationId = 6; string serverSessionId = 8;
}
message ExecutePlanResponse {
  message Batch { int64 rowCount = 1; bytes data = 2; }
  message Observed { string name = 1; repeated Literal values = 2; }
  message Started { QueryId queryId = 1; }
  Batch batch = 2; repeated Observed observed = 6; DataType schema = 7; Started started = 8; QueryAnswer query = 9;
  string responseId = 13; Empty complete = 14; string serverSessionId = 15; Checkpointed checkpointed = 19;
}
message ReattachExecuteRequest {
  string sessionId = 1; User user = 2; string operationId = 3; string clientType = 4; string lastResponseId = 5;
  string serverSessionId = 6;
}
message ReleaseExecuteRequest {
  string sessionId = 1; User user = 2; string operationId = 3; string clientType = 4; Empty all = 5;
}
message ReleaseSessionRequest { string sessionId = 1; User user = 2; string clientType = 3; }
message AnalyzePlanRequest {
  message OfPlan { Plan plan = 1; }
  message OfRelation { Relation relation = 1; }
  message Pair { Plan first = 1; Plan second = 2; }
  message Explain {
    enum Mode { none = 0; simple = 1; extended = 2; codegen = 3; cost = 4; formatted = 5; }
    Plan plan = 1; Mode mode = 2;
  }
  string sessionId = 1; User user = 2; string clientType = 3; OfPlan schema = 4; Explain explain = 5;
  OfPlan inputFiles = 9; Pair sameSemantics = 12; OfRelation persist = 14; OfRelation unpersist = 15;
  OfRelation storageLevel = 16; string serverSessionId = 17;
}
message AnalyzePlanResponse {
  message Schema { DataType type = 1; }
  message Text { string text = 1; }
  message Files { repeated string files = 1; }
  message Same { bool result = 1; }
  message Storage { message Level { bool disk = 1; bool memory = 2; } Level level = 1; }
  Schema schema = 2; Text explain = 3; Files inputFiles = 7; Same sameSemantics = 10; Storage storageLevel = 14;
  string serverSessionId = 15;
}
message ConfigRequest {
  message Pair { string key = 1; string value = 2; }
  message Set { repeated Pair pairs = 1; bool silent = 2; }
  message Unset { repeated string keys = 1; }
  message Operation { Set set = 1; Unset unset = 6; }
  string sessionId = 1; User user = 2; Operation operation = 3; string clientType = 4; string serverSessionId = 8;
}
message ConfigResponse { string serverSessionId = 4; }
message FetchErrorDetailsRequest { string sessionId = 1; User user = 2; string errorId = 3; string clientType = 4; }
message FetchErrorDetailsResponse {
  message Condition { string name = 1; map<string, string> parameters = 2; }
  message Thrown { repeated string classes = 1; string message = 2; int32 cause = 4; Condition condition = 5; }
  int32 root = 1; repeated Thrown errors = 2;
}

// Google's rich error model, in which the server sends an error's condition.
message Status { message Any { string typeUrl = 1; bytes value = 2; } repeated Any details = 3; }
message ErrorInfo { string reason = 1; map<string, string> metadata = 3; }
`;
