import type { Metadata } from "../metadata.ts";
import { addRelease } from "./add-release.ts";
import { sqlAdvisories } from "./advisories.ts";
import { readApi } from "./apis.ts";
import { sqlBlobClaims } from "./blob-claims.ts";
import { allCogKeys, cogName, namesAround } from "./cogs.ts";
import { setDeprecation } from "./deprecation.ts";
import { sqlMirrored, sqlPins } from "./distribution.ts";
import { sqlDownloads } from "./downloads.ts";
import { readHistory } from "./histories.ts";
import { setAttested } from "./identities.ts";
import { changeKeys } from "./key-changes.ts";
import { sqlListings } from "./listings.ts";
import { sqlLog } from "./log.ts";
import { archiveSizes, revisions } from "./lookups.ts";
import { sqlModeration } from "./moderation.ts";
import { ownedCogs } from "./owners.ts";
import { hasVersion, readDetails, readReleases, unyankedVersions } from "./releases.ts";
import { pendingReset, startReset } from "./resets.ts";
import { search } from "./search.ts";
import { readIndexes } from "./served.ts";
import type { Database } from "./tables.ts";
import { sqlTokens } from "./tokens.ts";
import { sqlMaintenance } from "./maintenance.ts";
import { addUser, findCaller, hasUsers, userName } from "./users.ts";
import { setYank } from "./yank.ts";

export function sqlMetadata(db: Database): Metadata {
  return {
    addUser: (name, tokenHash, admin = false) => addUser(db, name, tokenHash, admin),
    hasUsers: () => hasUsers(db),
    findCaller: (tokenHash) => findCaller(db, tokenHash),
    userName: (name) => userName(db, name),
    setAttested: (attestation, attested, actor = null) =>
      setAttested(db, attestation, attested, actor),
    history: (subject) => readHistory(db, subject),
    changeKeys: (change) => changeKeys(db, change),
    ownedCogs: (user) => ownedCogs(db, user),
    startReset: (user, tokenHash, actor = null) => startReset(db, user, tokenHash, actor),
    pendingReset: (user) => pendingReset(db, user),
    cogName: (name) => cogName(db, name),
    namesAround: (name) => namesAround(db, name),
    indexes: (names) => readIndexes(db, names),
    releases: (name) => readReleases(db, name),
    details: (name, version) => readDetails(db, name, version),
    search: (wanted) => search(db, wanted),
    unyankedVersions: (name) => unyankedVersions(db, name),
    hasVersion: (name, version) => hasVersion(db, name, version),
    archiveSizes: (checksums) => archiveSizes(db, checksums),
    revisions: (names) => revisions(db, names),
    releaseApi: (name, version) => readApi(db, name, version),
    addRelease: (release) => addRelease(db, release),
    setYank: (change) => setYank(db, change),
    setDeprecation: (change) => setDeprecation(db, change),
    moderation: sqlModeration(db),
    tokens: sqlTokens(db),
    advisories: sqlAdvisories(db),
    downloads: sqlDownloads(db),
    listings: sqlListings(db),
    mirrored: sqlMirrored(db),
    maintenance: sqlMaintenance(db),
    blobClaims: sqlBlobClaims(db),
    pins: sqlPins(db),
    log: sqlLog(db),
    cogKeys: () => allCogKeys(db),
    async ping() {
      await hasUsers(db);
    },
    close: () => db.destroy(),
  };
}
