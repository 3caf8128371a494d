// Keeps both of the server's cores busy for ever, in a plain Node program.
import { Session } from "millrace";

const rows = Session.create().range(0, 1e15, 1, 2).filter("id % 1e14 = 0");
await rows.write.json(process.argv[2]);
