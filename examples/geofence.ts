// Tells when a vehicle is inside a zone. Drop more files of positions into the folder while it runs.
//   millrace run examples/geofence.ts [--available-now] -- [FOLDER]
import { functions as F, Session } from "millrace";

const data = `${import.meta.dirname}/data/geofence`;
const [folder = `${data}/positions`] = process.argv.slice(2);
const spark = Session.create({ appName: "geofence" });
const zones = spark.read.format("geojson").load(`${data}/zones.geojson`);
const positions = spark.readStream.schema("vehicle string, lon double, lat double").csv(folder, { header: true });
const inside = positions.join(zones, F.ST_Contains("geometry", F.ST_Point("lon", "lat")));
const query = await inside.select("vehicle", "properties.zone").writeStream.format("console").start();
await query.awaitTermination();
