// The program of the process that `hosted.ts` forks. It runs registries from the built package.

import { addUser, startRegistry } from "../../dist/server.js";

const running = new Map();

const METHODS = {
  addUser,
  async start(options) {
    const registry = await startRegistry(options);
    running.set(registry.url, registry);
    return registry.url;
  },
  async stop(url) {
    await running.get(url).close();
    running.delete(url);
  },
};

process.on("message", ({ id, method, args }) => {
  METHODS[method](...args).then(
    (value) => process.send({ id, value }),
    (error) => process.send({ id, error: error.stack }),
  );
});
process.on("disconnect", () => process.exit());
