import { type MillraceError, unsupported } from "../errors/millrace-error.js";

/** Spark's functions that Millrace leaves out: their names, what they belong to, and what to use instead. */
const REFUSED: readonly (readonly [names: RegExp, feature: string, alternative?: string])[] = [
  [
    /^((hll|kll|theta|tuple)_(sketch|union|merge|difference|intersection)|approx_top_k|count_min_sketch|histogram_numeric)/,
    "sketches",
    "Use approx_count_distinct or approx_percentile.",
  ],
  [
    /^((try_)?(variant_\w+|parse_json)|schema_of_variant(_agg)?|to_variant_object|is_variant_null|is_valid_variant)$/,
    "the VARIANT type",
    "Use from_json or get_json_object.",
  ],
  [/^((from|to|schema_of)_xml|xpath(_\w+)?)$/, "XML"],
  [/^(from|to|schema_of)_avro$/, "Avro"],
  [/^(from|to)_protobuf$/, "Protobuf"],
  [/^measure$/, "metric views"],
  [/^input_file_block_(start|length)$/, "blocks of files", "Use input_file_name."],
  [/^collat(e|ions?)$/, "collations", "Compare lower(a) with lower(b)."],
  [
    /^((current_|local|make_|to_|try_to_)?time|time_(diff|trunc|(from|to)_(micros|millis|seconds)))$/,
    "the TIME type",
    "Use TIMESTAMP_NTZ or an interval.",
  ],
  [/^(unix|timestamp)_nanos$/, "time stamps with nanoseconds", "Use unix_micros or timestamp_micros."],
  [/^((try_)?reflect|java_method)$/, "JVM reflection", "Register a JavaScript function with spark.udf.register."],
  [
    /^vector_(avg|sum|norm|normalize|cosine_similarity|inner_product|l2_distance)$/,
    "vector functions",
    "Use zip_with and aggregate.",
  ],
];

/** The error for a function of Spark's that is left out on purpose. */
export function refusalOf(name: string): MillraceError | undefined {
  const [, feature, alternative] = REFUSED.find(([names]) => names.test(name)) ?? [];
  return feature ? unsupported(`${feature}, and so has no \`${name}\``, alternative) : undefined;
}
