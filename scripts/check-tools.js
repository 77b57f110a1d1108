// Runs before the build, so it is plain JavaScript: the tool that runs our TypeScript may be missing.

try {
  import.meta.resolve("tsx");
} catch {
  // To prepare a git URL for `npm install -g`, npm installs the clone globally, without its tools.
  const next =
    process.env.npm_config_global === "true"
      ? "npm cannot build a package during a global install. Do it in two steps:\n" +
        "  npm pack GIT_URL\n  npm install -g ./verum-cog-*.tgz"
      : "Run `npm ci --include=dev`.";
  process.stderr.write(`cog's build tools are not installed. ${next}\n`);
  process.exitCode = 1;
}
