import { CogError, type ErrorCode } from "../../base/errors/index.ts";
import { isIdentity } from "../../formats/names.ts";
import type { Origin } from "../../formats/origin.ts";
import { matches, namesOf, specificity, withoutPort } from "./patterns.ts";
import { pinsFor, type PublisherPin } from "./publishers.ts";
import { keyNames, type Rule, TRUST_LEVELS, type TrustLevel } from "./rules.ts";

/** Who vouches for a cog. */
export interface Signer {
  /** The keys of its valid signatures. */
  readonly keys: readonly string[];
  /** Who its registry says the publisher is. */
  readonly identity?: string | undefined;
  /** Every key that the cog's history has given its publisher. */
  readonly ownersKeys?: readonly string[] | undefined;
}

interface Verdict {
  readonly level: TrustLevel;
  /** `undefined` where the default applies. */
  readonly rule: Rule | undefined;
  /** Why the cog is refused, if it is. */
  readonly refusal: CogError | undefined;
}

const NOBODY: Signer = { keys: [] };

/** Applies `[trust]` and `[publishers]`. Hashes, signatures and key histories are checked elsewhere, at every level. */
export class TrustPolicy {
  readonly rules: readonly Rule[];
  readonly #publishers: readonly PublisherPin[];
  readonly #specific: readonly Rule[];
  readonly #fallback: Rule | undefined;

  constructor(rules: readonly Rule[], publishers: readonly PublisherPin[] = []) {
    this.rules = rules;
    this.#publishers = publishers;
    this.#specific = rules.filter(({ pattern }) => pattern !== "*");
    this.#fallback = strictestBest(rules.filter(({ pattern }) => pattern === "*"));
  }

  get isEmpty(): boolean {
    return this.rules.length + this.#publishers.length === 0;
  }

  /** Whether the cog's signature has to be looked at. */
  needsSignature(name: string, origin: Origin): boolean {
    return (
      this.judge(name, origin).level !== "trusted" || pinsFor(this.#publishers, name).length > 0
    );
  }

  judge(name: string, origin: Origin, signer: Signer = NOBODY): Verdict {
    const usual = origin.kind === "registry" ? "required" : "trusted";
    if (this.rules.length === 0 || origin.kind === "path")
      return { level: usual, rule: undefined, refusal: undefined };
    const ofOrigin = this.#ruleFor(namesOf(origin));
    const ofIdentity =
      signer.identity === undefined ? undefined : this.#ruleFor([signer.identity.toLowerCase()]);
    const pinning = this.#pinning(signer.keys);
    const isIdentityMet = this.#isIdentityMet(signer);
    const isAttested = isIdentityMet && ofOrigin !== undefined;
    // A claim can tighten the policy, but not relax it: that of a registry which the user did not name,
    // or that of a history which gives a pinned key to the same owner as this one.
    const claimed = [ofIdentity, ...this.#pinning(signer.ownersKeys ?? [])];
    const ofPublisher = [
      ...pinning,
      ...(ofIdentity && isAttested ? [ofIdentity] : []),
      ...claimed.flatMap((rule) =>
        rule?.level === "verified" || rule?.level === "blocked" ? rule : [],
      ),
    ].filter(({ pattern }) => pattern !== "*");
    const blocking = [ofOrigin, ...ofPublisher].find((rule) => rule?.level === "blocked");
    // A git or IPFS cog has no publisher but its address, so a key pinned for another pattern cannot lift that one's rule.
    const ruling =
      origin.kind === "registry"
        ? (strictestBest(ofPublisher) ?? ofOrigin)
        : (ofOrigin ?? strictestBest(ofPublisher));
    const rule = blocking ?? ruling ?? this.#fallback;
    const isBound = rule !== undefined && (pinning.includes(rule) || isAttested);
    return {
      level: rule?.level ?? usual,
      rule,
      refusal: rule && refusalOf(name, origin, signer, rule, isBound, isIdentityMet),
    };
  }

  /** Throws unless the policy admits the cog. */
  admit(name: string, origin: Origin, signer: Signer = NOBODY): TrustLevel {
    const { level, refusal } = this.judge(name, origin, signer);
    if (refusal) throw refusal;
    const unmet = pinsFor(this.#publishers, name).find(
      ({ publishers }) =>
        !publishers.some((one) =>
          isIdentity(one)
            ? this.#isPublishedBy(one, origin, signer)
            : isSignedBy([one], signer.keys),
        ),
    );
    if (unmet) throw wrongPublisher(name, origin, signer, unmet);
    return level;
  }

  /** Throws if nothing from `origin` could be admitted, so that it need not be contacted. */
  refuseBlocked(name: string, origin: Origin): void {
    const { level, rule, refusal } = this.judge(name, origin);
    const couldBeListed =
      rule === this.#fallback &&
      origin.kind !== "git" &&
      this.#specific.some(({ keys }) => keys.length > 0);
    if (refusal && level === "blocked" && !couldBeListed) throw refusal;
  }

  /** The rule for what a normalised pattern stands for, narrower rules aside. */
  ruleCovering(pattern: string): Rule | undefined {
    const names = [pattern, withoutPort(pattern), pattern.replace(/^ipfs\/.*/, "ipfs")];
    return this.#ruleFor(names) ?? this.#fallback;
  }

  /** Whether some publisher's identity would be held to more than `origin` itself is. */
  restrictsIdentities(origin: Origin): boolean {
    return this.#specific.some(
      ({ pattern, level }) =>
        (level === "verified" || level === "blocked") &&
        !namesOf(origin).some((name) => matches(pattern, name)),
    );
  }

  /** An identity for which the user pinned keys is met by those keys only, whatever a registry attests. */
  #isIdentityMet({ identity, keys }: Signer): boolean {
    if (identity === undefined) return false;
    const pinned = this.#keysOf(identity);
    return pinned.length === 0 || isSignedBy(pinned, keys);
  }

  /** A key that the user pinned for the identity shows it. Otherwise a registry must attest it, which `[trust]` names. */
  #isPublishedBy(identity: string, origin: Origin, signer: Signer): boolean {
    const pinned = this.#keysOf(identity);
    if (pinned.length > 0) return isSignedBy(pinned, signer.keys);
    return signer.identity === identity && this.#ruleFor(namesOf(origin)) !== undefined;
  }

  #keysOf(identity: string): string[] {
    return this.#specific.flatMap(({ pattern, keys }) =>
      matches(pattern, identity.toLowerCase()) ? keys : [],
    );
  }

  #pinning(wanted: readonly string[]): Rule[] {
    return this.rules.filter(({ keys }) => isSignedBy(keys, wanted));
  }

  #ruleFor(names: readonly string[]): Rule | undefined {
    return strictestBest(
      this.#specific.filter(({ pattern }) => names.some((name) => matches(pattern, name))),
    );
  }
}

function isSignedBy(pinned: readonly string[], signers: readonly string[]): boolean {
  return pinned.flatMap(keyNames).some((key) => signers.includes(key));
}

function wrongPublisher(
  name: string,
  origin: Origin,
  { keys, identity }: Signer,
  pin: PublisherPin,
): CogError {
  const signed =
    keys.length > 0 ? `it is signed by ${keys.join(", ")}` : "it has no valid signature";
  const attested =
    identity && pin.publishers.includes(identity)
      ? [
          `the registry attests ${identity}, but it is not named in \`[trust]\`, or you pinned other keys for that identity`,
        ]
      : [];
  return new CogError(
    "wrong-publisher",
    `\`${name}\` from ${namesOf(origin)[0]} is not from its pinned publisher`,
    {
      causes: [
        `\`[publishers]\` in config.toml gives "${pin.written}" to ${pin.publishers.join(", ")}`,
        signed,
        ...attested,
      ],
      hint: `if its owners confirm that key, run \`cog trust pin '${pin.written}' KEY\``,
    },
  );
}

/** The most specific rule; of equals, the strictest. */
function strictestBest(rules: readonly Rule[]): Rule | undefined {
  const strictness = ({ level }: Rule): number => TRUST_LEVELS.indexOf(level);
  return rules.toSorted(
    (a, b) => specificity(b.pattern) - specificity(a.pattern) || strictness(b) - strictness(a),
  )[0];
}

function refusalOf(
  name: string,
  origin: Origin,
  { keys, identity }: Signer,
  rule: Rule,
  isBound: boolean,
  isIdentityMet: boolean,
): CogError | undefined {
  const refuse = (code: ErrorCode, why: string[], hint: string): CogError =>
    new CogError(code, `\`${name}\` from ${namesOf(origin)[0]} is refused by your trust policy`, {
      causes: [`\`[trust]\` in config.toml has "${rule.written}" = "${rule.level}"`, ...why],
      hint,
    });
  const [key] = keys;
  if (rule.level === "trusted") return undefined;
  if (rule.level === "blocked")
    return refuse(
      "blocked",
      identity ? [`its publisher is ${identity}`] : [],
      "`cog trust list` shows the rules, and `cog trust add` changes them",
    );
  if (key === undefined)
    return refuse(
      "unsigned",
      ["it has no valid signature"],
      "use a signed commit, tag or archive, or make its address `trusted`",
    );
  if (rule.level === "required" || isBound) return undefined;
  const doubt = isIdentityMet
    ? "is not named in `[trust]`"
    : "you pinned other keys for that identity";
  const attestation = identity
    ? `the registry says that it is ${identity}'s, but ${doubt}`
    : "the registry attests no identity for it";
  const why = [
    `its signing key ${key} is not pinned for that pattern`,
    ...(origin.kind === "registry" ? [attestation] : []),
  ];
  return refuse(
    "unverified",
    why,
    `once you know whose key that is, run \`cog trust add '${rule.written}' verified --key ${key}\``,
  );
}
