// Every error code of the client and the registry, by topic. Scripts match on codes, so a released
// one is never renamed or reused. Import only the type in source: the table is for the manual.

export const ERROR_CODES = {
  General: {
    usage: "The command's arguments or options are wrong; `--help` shows the right ones.",
    io: "The operating system refused an operation, as it does when a disk is full or a permission is missing.",
    internal:
      "Something unexpected happened in cog; report it with the output under `COG_TRACE=1`.",
    "too-large": "A file, archive, request or reply is over the limit that the message names.",
    "no-such-file": "A file named on the command line does not exist.",
    "no-such-folder": "The folder of the `--out` path does not exist; create it first.",
    "no-working-folder": "The working folder has been deleted, or cannot be entered.",
    "broken-link": "A symbolic link that cog must follow leads nowhere, or back to itself.",
    "not-a-file": "A folder or a special file is where cog needs a regular file.",
    "invalid-encoding":
      "A text file has an encoding or line ends that cog cannot read; save it as UTF-8.",
    "invalid-config":
      "A setting in `config.toml`, or in a variable that overrides it, is not valid.",
    unhealthy: "`cog doctor` found problems; its report says how to fix each.",
  },
  "Projects and manifests": {
    "no-project":
      "There is no `verum.toml` in this folder or above it; `cog init` starts a project.",
    "already-a-project": "`cog init` found a manifest in the folder already.",
    "inside-store": "The command ran inside an installed cog; run it in your own project's folder.",
    "not-a-cog":
      "The folder holds no single cog, as at the root of a workspace; use a member's folder.",
    "invalid-manifest": "A `verum.toml` is not valid TOML, or breaks a rule for manifests.",
    "unknown-setting":
      "A key in the manifest or `config.toml` is misspelt or misplaced, which stops `pack` and `publish`.",
    "folder-exists": "`cog new` needs a folder that does not exist; `cog init` uses one that does.",
    "invalid-workspace":
      "A workspace's member is missing, is a workspace itself, or has another member's name.",
    "member-mismatch":
      "A member asks for a version of another member that the workspace does not have.",
    "unknown-member": "`--package` names a cog that is not one of the project's own.",
    "no-such-member":
      "No member of the workspace matches the pattern; `cog workspace list` shows them.",
    "invalid-name": "A name breaks the rules for names, or cannot be given to a new cog.",
    "invalid-version": "A version is not a semantic version such as `1.4.0` or `2.0.0-rc.1`.",
    "invalid-requirement": "A version requirement cannot be parsed.",
    "invalid-feature": "A feature has an invalid name, or lists something that it cannot enable.",
    "invalid-verification": "A verification level is not one of those that the hint lists.",
    "not-a-dependency": "The named cog is not in the manifest, the lock or the dependency graph.",
    "self-dependency": "A cog cannot be added as its own dependency.",
    "not-from-registry": "The option applies only to a dependency that comes from a registry.",
    "bad-path": "A path dependency's folder does not hold the cog that it should.",
  },
  "Choosing versions": {
    "version-conflict":
      "No choice of versions meets every requirement; the causes say which ones clash.",
    "too-complex":
      "The resolver reached its limit of steps; narrow the requirements on the cogs that it names.",
    "unknown-cog": "The registry or repository has no cog of that name.",
    "unknown-version": "The cog has no such version; `cog info` lists those that it has.",
    "unknown-feature": "The cog has no feature of that name.",
    "unresolved-dependency": "An enabled dependency has no chosen version; run `cog lock`.",
    "two-sources": "One name would come from two sources; name the same source everywhere.",
    "verification-too-low": "No choice of versions meets `require-verification`.",
    "license-not-allowed": "A dependency's licence is not one that `[licenses] allow` lists.",
    "invalid-problem": "The input file of `cog solve` is not valid.",
    "unwritable-problem":
      "The dependency graph cannot be written as an input file for `cog solve`.",
  },
  "The lock": {
    "invalid-lock":
      "`Verum.lock` is damaged or has conflict markers; `cog lock` repairs what it can.",
    "lock-outdated":
      "The lock needs to change, but `--locked` or `--frozen` forbids it; run `cog install` and commit the lock.",
    "lock-needed": "The command needs a complete lock; run `cog install` first.",
    "stale-lock":
      "The lock to audit is missing or does not match the manifests; run `cog lock` first.",
    "locked-version-gone":
      "The registry no longer lists a locked version; `cog update NAME` chooses another.",
    "locked-commit-gone":
      "The repository no longer has a locked commit; `cog update NAME` moves to what it has now.",
    "registry-changed": "A cog would come from another registry than the one in the lock.",
  },
  "The store and the vendor folder": {
    "store-damaged":
      "An entry of the store has changed since it was installed; run `cog verify --repair`.",
    "store-read-only":
      "The store lacks a cog and this user cannot write to it; install as its owner, or set `VERUM_HOME`.",
    "newer-store": "A newer cog wrote the store; upgrade cog.",
    "link-blocked": "A file that cog did not make is where a link belongs; move it away.",
    "unsafe-path":
      "A link or `[vendor] dir` would lead a write out of the project; remove or change it.",
    "not-installed": "The project has not been installed; run `cog install` first.",
    "verify-failed": "`cog verify` found changes, or could not repair them.",
    "unreadable-project":
      "Cleaning the cache removed nothing, because a project that uses the store cannot be read.",
    "invalid-vendor":
      "A file in the vendor folder is damaged; restore it, or run `cog vendor` again.",
    "vendor-mismatch":
      "A vendored cog is not what the lock names; restore it, or run `cog vendor` again.",
    "vendor-format": "A newer cog wrote the vendor folder; upgrade cog.",
    "vendor-blocked":
      "The folder holds files that `cog vendor` did not write; move them, or name another folder.",
  },
  "Archives, signatures and trust": {
    "invalid-archive":
      "The file is not a valid cog archive; its publisher can make one with `cog pack`.",
    "checksum-mismatch":
      "A cog's content, signer or publisher differs from what the lock or the index records.",
    "index-mismatch":
      "The registry's index disagrees with the signed archive; tell the registry's operator.",
    "missing-signature": "The archive is not signed.",
    "bad-signature": "The archive's signature does not match its content or its key.",
    "weak-key":
      "A public key is refused, because it is malformed or its signatures could be forged.",
    "unknown-signer":
      "A release is signed by a key that does not belong to one of the cog's owners.",
    "invalid-history": "A key history, or a change to one, breaks the rules for key histories.",
    "history-changed":
      "A key history does not continue the one that the lock or the login recorded; find out why before you accept it.",
    "invalid-trust": "A trust rule has an invalid level or key.",
    "unknown-trust":
      "`config.toml` has no such trust rule, pin or key; `cog trust list` shows them.",
    "wrong-publisher": "The cog's publisher is not one that `[publishers]` pins for its name.",
    blocked:
      "Your trust policy blocks the cog's source or publisher; `cog trust list` shows the rules.",
    unsigned: "Your trust policy requires a valid signature, and the cog has none.",
    unverified:
      "Your trust policy requires a verified publisher or a listed key, and the cog has neither.",
  },
  "The transparency log": {
    unproved: "A reply is not proved to be in the registry's log.",
    "log-missing": "The registry has no log, although it had one or the command needs one.",
    "log-key-changed":
      "The registry's log is not signed by the pinned key; find out why before you run `cog log accept`.",
    "log-fork":
      "The registry's log does not extend the one that was seen before; the message names the evidence.",
    "log-mismatch": "`cog log verify` found that the registry does not serve what its log says.",
    "invalid-log-key": "The text is not a log's key, or not the key that the registry signs with.",
    "invalid-log-state": "What the home remembers of a log is damaged or from a newer cog.",
  },
  "Git and IPFS": {
    "git-missing": "git is not installed, or cannot be started.",
    "git-failed": "A git command failed; the causes quote its output.",
    "git-unreachable":
      "A repository cannot be fetched; check that `git ls-remote` works on its address.",
    "invalid-git-address": "A git address is malformed, or of a kind that cog does not accept.",
    "invalid-git-reference": "A `branch`, `tag` or `rev` is not a valid name.",
    "unknown-git-reference": "The repository has no such branch, tag or commit.",
    "ambiguous-rev": "A short `rev` matches several commits; write more digits.",
    "ambiguous-cog": "The repository has several cogs of that name.",
    "several-cogs": "The repository has several cogs; name the one to add.",
    "bad-link": "A symbolic link in a git dependency points outside its repository.",
    "local-repository": "A cog from the network depends on a git repository on this machine.",
    "bad-submodule": "A git dependency's submodule has no usable address, or lacks its commit.",
    "invalid-pack": "A vendored git pack does not hold the whole locked commit.",
    "invalid-tree": "A folder from git or IPFS is malformed.",
    "invalid-cid": "The text is not a CID; give it without `ipfs://` or a path.",
    "unsupported-cid": "A CID uses a hash that cog does not accept.",
    "ipfs-unavailable": "No gateway delivered the content; check the CID and `[ipfs] gateways`.",
    "wrong-cog": "The cog at a CID has another name than the dependency.",
    "local-dependency": "A cog from IPFS depends on a local path.",
  },
  "The network": {
    offline:
      "Something must be fetched, but the network is disabled; run the command once with the network.",
    unreachable: "The server cannot be reached; check its address and any proxy.",
    "too-slow": "The server sent its reply more slowly than `[http] low-speed-limit`.",
    "outcome-unknown":
      "The server did not reply but may have made the change; check before you try again.",
    "bad-certificate":
      "The server's TLS certificate has expired, is for another host, or is not trusted.",
    "no-tls": "The server does not speak TLS; check the port, or use `http://`.",
    "invalid-cainfo": "The file in `[http] cainfo` cannot be read as certificates.",
    "invalid-client-certificate":
      "`[http] client-cert` or `client-key` cannot be used, or the server wants another certificate.",
    "invalid-proxy": "A proxy variable does not hold the address of an HTTP proxy.",
    "proxy-refused": "The proxy refused the host, or your user and password.",
    "bad-redirect":
      "The server redirected too often, to an invalid or less secure address, or sent a write to another origin.",
    "bad-reply":
      "The server's reply is not one that a registry gives; check the address and any proxy.",
    "invalid-message": "The body of a request or a reply does not follow the registry's protocol.",
    "invalid-registry": "A registry's address is not a plain `http://` or `https://` URL.",
    "unknown-registry": "No registry has that alias, or the lock has no cog from that registry.",
    "stale-mirror": "A mirror lacks a cog or a version that is needed, or its view is too old.",
    "no-deprecations": "The registry runs a cog that is too old to keep deprecations.",
    "no-search":
      "The server has no search, as with a static mirror; name the registry with `--registry`.",
    "plain-http": "A token would cross the network unencrypted; use `https://`.",
  },
  Building: {
    "no-toolchain":
      "The Verum toolchain was not found; put `verum` on the `PATH`, or name it under `[toolchain]`.",
    "no-toolchain-version": "The toolchain did not report its version.",
    "not-started": "The compiler or the built program cannot be started.",
    "build-failed": "The compiler failed on a cog.",
    "invalid-build-output":
      "A build's output holds something other than files, so it cannot be cached.",
    "no-program": "The project has no program to run, or several; `--package` chooses one.",
    "sources-changed": "A source file changed while the build was starting; run the command again.",
    "dependency-cycle":
      "Cogs depend on each other, so there is no order to build or publish them in.",
  },
  "Packing and publishing": {
    "cannot-pack": "Packing found several problems; the causes list them.",
    "cannot-publish":
      "Publishing found problems of several kinds and uploaded nothing; the causes list them.",
    "invalid-path":
      "A file's path or kind is not allowed in a cog; rename it, or list it in `[cog] exclude`.",
    "reserved-path": "A file has a name that the archive needs for itself; rename or exclude it.",
    "secret-file": "A file to be packed looks like a secret; exclude it.",
    "file-changed": "A file changed while it was being packed; pack again.",
    "invalid-output": "`--out` names a file of the wrong kind, or one that cog will not overwrite.",
    "no-artifacts": "The `--artifacts` folder does not hold the compiler's output.",
    "missing-proofs":
      "The manifest's verification level needs files in `proofs/`, and the cog has none.",
    "unversioned-dependency": "A dependency has no `version`, so a registry could not supply it.",
    "missing-dependency": "The registry lacks a dependency of the release; publish that first.",
    "not-publishable": "The manifest has `publish = false`.",
    "other-registry": "A member's manifest names another registry than its workspace does.",
    "uncommitted-changes": "Files to be published have uncommitted changes; commit them first.",
    "incomplete-checkout":
      "The working tree lacks part of what its commit holds, such as a submodule or a file in Git LFS.",
    "lint-failed": "The toolchain's lint reported problems.",
    "lint-not-run": "The lint is required or configured, but could not be run.",
    "reserved-name": "The name belongs to a cog that comes with the toolchain; choose another.",
    "name-spelling":
      "The name is registered with another case or with `-` and `_` swapped; use that spelling.",
    "name-mirrored":
      "The cog is mirrored from an upstream registry, and can be changed only there.",
    "version-exists": "That version is already published and never changes; raise `version`.",
    "missing-history":
      "The first release of a cog came without the first entry of its key history.",
    "unsigned-upload": "The registry takes only signed archives; publish with `cog publish`.",
  },
  "Public APIs": {
    "breaking-change": "The API has breaking changes that the new version number does not allow.",
    "breaking-forbidden":
      "The API has breaking changes, and the registry accepts no reason for them; raise the version.",
    "invalid-reason": "The reason for a breaking release is empty, too long or more than one line.",
    "api-too-large": "The cog's public API is too large to record or compare; split the cog.",
    "invalid-api": "The archive's `api.json` cannot be read; pack the cog again.",
    "unsupported-api-format": "Another version of cog wrote the record of the API; upgrade cog.",
    "nothing-to-compare":
      "An argument of `cog diff` is not a version, a `.cog` file or a cog's folder.",
  },
  "Accounts, keys and owners": {
    "not-logged-in": "There is no token for this registry; run `cog login`.",
    "invalid-token": "The token is empty, or is not one word of ASCII characters.",
    "invalid-credentials":
      "The credentials file is not valid; correct it, or delete it and log in again.",
    unauthorized: "The token is missing, unknown, expired or revoked, or its user is disabled.",
    forbidden: "The token or its user is not allowed to do this.",
    "unknown-token": "No token has that id; `cog token list` shows the ids.",
    "unknown-user": "The registry has no user of that name.",
    "user-exists": "The registry has a user of that name already.",
    "invalid-key": "A signing key or a public key is malformed.",
    "unknown-key":
      "The key is not a valid key of the account or the cog; `cog key show` lists the account's keys.",
    "already-enrolled":
      "The account has a key already; add this one with `cog key add` on the machine that holds it.",
    "environment-key":
      "The key in `VERUM_SIGNING_KEY` cannot be rotated; make another with `cog key new`.",
    "last-key": "An account's last key cannot be revoked; replace it with `cog key rotate`.",
    "no-reset": "A login can disown releases only after the operator has reset the account's keys.",
    "not-owner": "The user is not an owner of the cog; `cog owner list` shows who is.",
    "last-owner": "A cog's last owner cannot be removed; add another first.",
    "invalid-identity":
      "An identity is not a host and a path in lower case, such as `github.com/alice`.",
    "not-attested": "The user is not attested as that identity.",
  },
  Advisories: {
    "invalid-advisory": "An advisory is not a valid OSV record for a cog.",
    "no-advisories": "The server has no advisory database; a static mirror needs a copy of it.",
  },
  "Requests to a registry": {
    "invalid-request": "The request is malformed.",
    "unsupported-type": "The route does not take the request's content type.",
    "invalid-range": "The requested range is outside the archive.",
    "not-found": "The registry has no such route or page.",
    "unknown-blob": "No release has that checksum.",
    "taken-down": "The registry's operator removed the release for good; use another version.",
    "foreign-dependency":
      "The release needs a cog of another registry, so `verum` cannot install it; use `cog`.",
    conflict: "Another request changed the same data at the same time; try again.",
    "rate-limited": "There were too many requests; try again after the time in the hint.",
    busy: "The registry is overloaded or stopping; try again in a moment.",
    "server-error": "The registry failed to handle the request; its log has the cause.",
    "upstream-failed":
      "The mirror has no copy and could not get one from its upstream; its log has the cause.",
    "storage-unavailable":
      "The registry cannot reach its database or its archives; try again shortly.",
    "storage-full": "The registry's storage is full; its operator must make room.",
  },
  "Operating a registry": {
    "port-in-use": "Another program listens on the port; stop it, or choose another with `--port`.",
    "cannot-listen": "The registry cannot listen on that `--host` and `--port`.",
    "invalid-storage": "`--data`, `--database` or `--blobs` is missing or not valid.",
    "missing-sqlite": "A registry on SQLite needs Node 22.16 or later, or `better-sqlite3`.",
    "no-registry":
      "The storage holds no registry; give the same options as to `cog registry serve`.",
    "unusable-data": "The registry's data cannot be opened.",
    "newer-data": "A newer cog wrote the registry's data; upgrade cog.",
    "damaged-data": "An archive of the registry is missing or damaged; copy it back from a backup.",
    "no-log-key":
      "The secret key of the registry's log is missing or wrong; give its file with `--log-key`.",
    "public-mirror":
      "A mirror that reads its upstream with a token would serve those cogs to anyone; pass `--private`.",
    "folder-not-empty": "A backup needs a new or empty folder.",
    "backup-failed": "An archive could not be copied into the backup.",
    "invalid-backup": "The backup is incomplete, damaged or from a newer cog.",
    "registry-not-empty": "A backup can be restored only to an empty registry.",
    "invalid-export":
      "The record of an earlier export is damaged or from a newer cog; export to a new folder.",
    "foreign-file": "The export folder holds a file that no export wrote; move it away.",
  },
} as const;

type Topic = keyof typeof ERROR_CODES;

export type ErrorCode = { [T in Topic]: keyof (typeof ERROR_CODES)[T] }[Topic];
