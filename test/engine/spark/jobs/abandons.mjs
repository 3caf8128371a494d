import { Session } from "millrace";

const ticks = Session.create().readStream.format("rate").load();
await ticks.writeStream.format("noop").option("checkpointLocation", process.argv[2]).start();
process.exit(3);
