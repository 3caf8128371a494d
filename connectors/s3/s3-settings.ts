import type { S3ClientConfig } from "@aws-sdk/client-s3";
import { type OptionValues, option, readOptions } from "../../src/contracts/options.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import type { RawOptions } from "../../src/plan/relation.js";
import type { Settings } from "../../src/plan/settings.js";

/** Hadoop's settings, by what follows `fs.s3a.` in their names. */
export const S3_SETTINGS = {
  "access.key": option.text(
    "The key's id. With no key, the AWS SDK looks in the environment, in profiles and at the machine's role.",
    undefined,
  ),
  "secret.key": option.text("The key's secret.", undefined),
  "session.token": option.text("The token of a temporary key.", undefined),
  "aws.credentials.provider": option.text(
    "Hadoop's `AnonymousAWSCredentialsProvider` reads a public bucket. Other classes are ignored.",
    "",
  ),
  endpoint: option.text("The address of a server that is not Amazon's.", undefined),
  "endpoint.region": option.text("The bucket's region.", undefined),
  "path.style.access": option.flag("Whether the bucket is named in the path, not in the host.", false),
  "connection.ssl.enabled": option.flag("Whether an endpoint with no scheme has TLS.", true),
  "attempts.maximum": option.integer("How often a request is tried.", 5),
  "paging.maximum": option.integer("The most keys in one page of a listing.", 1000),
  "multipart.size": option.bytes("The size of each part of a large upload.", 16 * 2 ** 20),
  "encryption.algorithm": option.text("Refused: use the bucket's default encryption.", ""),
  "server-side-encryption-algorithm": option.text("Refused, as an older name of `encryption.algorithm`.", ""),
  "assumed.role.arn": option.text("Refused: put the role in an AWS profile.", ""),
};

export interface S3Settings {
  readonly values: OptionValues<typeof S3_SETTINGS>;
  /** What was set, to tell what is secret. */
  readonly given: RawOptions;
  readonly client: S3ClientConfig;
}

function lookUp(settings: Settings, key: string): string | undefined {
  try {
    return settings.get(key);
  } catch (error) {
    if (error instanceof MillraceError && error.code === "SQL_CONF_NOT_FOUND") return undefined;
    throw error;
  }
}

/** A bucket's own setting comes first. Each may have Spark's prefix `spark.hadoop.`, or not. */
function givenFor(bucket: string, settings: Settings): RawOptions {
  const entries = Object.keys(S3_SETTINGS).flatMap((name) => {
    const keys = [`fs.s3a.bucket.${bucket}.${name}`, `fs.s3a.${name}`].flatMap((key) => [key, `spark.hadoop.${key}`]);
    const value = keys.map((key) => lookUp(settings, key)).find(Boolean);
    return value === undefined ? [] : [[name, value.trim()]];
  });
  return Object.fromEntries(entries);
}

/** With no key among the settings, the SDK looks for one as it always does. */
function identityOf(values: S3Settings["values"]): S3ClientConfig {
  const { "access.key": accessKeyId, "secret.key": secretAccessKey, "session.token": sessionToken } = values;
  if (accessKeyId && secretAccessKey) return { credentials: { accessKeyId, secretAccessKey, sessionToken } };
  if (accessKeyId || secretAccessKey)
    throw new MillraceError("MISSING_OPTION", "Set both fs.s3a.access.key and fs.s3a.secret.key, or neither.");
  if (!/^[\w.]*Anonymous\w*$/.test(values["aws.credentials.provider"])) return {};
  return { credentials: { accessKeyId: "", secretAccessKey: "" }, signer: { sign: async (request) => request } };
}

function endpointOf({ endpoint, "connection.ssl.enabled": secure }: S3Settings["values"]): string | undefined {
  if (endpoint === undefined) return undefined;
  const url = endpoint.includes("://") ? endpoint : `${secure ? "https" : "http"}://${endpoint}`;
  if (/^https?:\/\/[^@]+$/i.test(url) && URL.canParse(url)) return url;
  throw new MillraceError("INVALID_CONF_VALUE", "fs.s3a.endpoint must be a host or a URL, such as https://host:9000.");
}

export function s3SettingsOf(bucket: string, settings: Settings): S3Settings {
  const given = givenFor(bucket, settings);
  const values = readOptions(S3_SETTINGS, given);
  // Going on without these would store objects, or act, in a way that the user has ruled out.
  if (values["encryption.algorithm"] || values["server-side-encryption-algorithm"])
    throw unsupported("fs.s3a.encryption.algorithm", "Set the bucket's default encryption instead.");
  if (values["assumed.role.arn"])
    throw unsupported("fs.s3a.assumed.role.arn", "Put the role in an AWS profile, and name that in AWS_PROFILE.");
  const endpoint = endpointOf(values);
  const regionInHost = /\bs3[.-]([a-z]{2}(?:-[a-z]+)+-\d)\./.exec(endpoint ?? "")?.[1];
  const region = values["endpoint.region"] ?? regionInHost ?? process.env.AWS_REGION ?? "us-east-1";
  // Many servers that are not Amazon's refuse the checksums that the SDK adds by default.
  const checksums = endpoint ? "WHEN_REQUIRED" : "WHEN_SUPPORTED";
  const client: S3ClientConfig = {
    ...identityOf(values),
    endpoint,
    region,
    followRegionRedirects: true,
    forcePathStyle: values["path.style.access"],
    maxAttempts: values["attempts.maximum"],
    requestChecksumCalculation: checksums,
    responseChecksumValidation: checksums,
    requestHandler: { connectionTimeout: 30_000, socketTimeout: 200_000 },
  };
  return { values, given, client };
}
