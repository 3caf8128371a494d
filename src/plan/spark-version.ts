/** The release of Spark whose answers Millrace gives. */
export const SPARK_VERSION = "4.3.0";
