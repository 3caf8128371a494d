import fs from "node:fs";
import path from "node:path";
import { ListBucketsCommand, S3Client } from "@aws-sdk/client-s3";
import { freePorts, install, JAVA_FLAGS, Server } from "./server.mjs";

const credentials = { accessKeyId: "test-identity", secretAccessKey: "test-secret-word" };

/** S3Proxy, which checks signatures. `config` has a session's settings for it, and `client` is the SDK's. */
export async function startS3() {
  // Whatever goes wrong in a test, the SDK must not go looking for keys beyond this machine.
  process.env.AWS_EC2_METADATA_DISABLED = "true";
  const jars = path.join(await install("s3"), "*");
  const server = new Server();
  const endpoint = `http://127.0.0.1:${(await freePorts(1))[0]}`;
  const properties = `
    s3proxy.endpoint=${endpoint}
    s3proxy.authorization=aws-v4
    s3proxy.identity=${credentials.accessKeyId}
    s3proxy.credential=${credentials.secretAccessKey}
    jclouds.provider=transient
    jclouds.identity=unused
    jclouds.credential=unused`;
  fs.writeFileSync(path.join(server.folder, "s3.properties"), properties);
  const client = new S3Client({
    endpoint,
    credentials,
    region: "us-east-1",
    forcePathStyle: true,
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
  const args = [...JAVA_FLAGS, "-cp", jars, "org.gaul.s3proxy.Main", "--properties", "s3.properties"];
  await server.start("java", args, () => client.send(new ListBucketsCommand({})));
  const config = {
    "spark.hadoop.fs.s3a.endpoint": endpoint,
    "spark.hadoop.fs.s3a.path.style.access": "true",
    "spark.hadoop.fs.s3a.access.key": credentials.accessKeyId,
    "spark.hadoop.fs.s3a.secret.key": credentials.secretAccessKey,
  };
  return { endpoint, config, client, remove: () => server.remove().finally(() => client.destroy()) };
}
