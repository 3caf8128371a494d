import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { loadOptionalPeer } from "../../src/contracts/optional-peer.js";

const require = createRequire(import.meta.url);

test("a missing client gives the command that installs it", async () => {
  const loading = loadOptionalPeer("The test format", ["absent-client@2", "other"], async () =>
    require("absent-client"),
  );
  await expect(loading).rejects.toMatchObject({
    code: "MISSING_DEPENDENCY",
    message: expect.stringMatching(/The test format needs .* Run: npm install absent-client@2 other$/),
  });
});

test("a client that is installed and broken keeps its own error", async () => {
  const broken = new SyntaxError("broken");
  await expect(loadOptionalPeer("The test format", ["client"], () => Promise.reject(broken))).rejects.toBe(broken);
});
