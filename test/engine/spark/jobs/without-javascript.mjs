// Runs an example on a cluster. An action that is refused there prints a mark, and the example goes on.
import { DataFrame } from "millrace";

const REFUSED = "(refused)";

for (const action of ["show", "printSchema", "explain", "count"]) {
  const run = DataFrame.prototype[action];
  DataFrame.prototype[action] = function (...args) {
    return run.apply(this, args).catch((error) => {
      if (error.code !== "UNSUPPORTED_FEATURE.ON_CLUSTER") throw error;
      if (action === "show" || action === "printSchema") console.log(REFUSED);
      return REFUSED;
    });
  };
}
await import(process.argv.splice(2, 1)[0]);
