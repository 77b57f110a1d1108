import { CogError, type ErrorCode } from "../../base/errors/index.ts";
import type { Origin } from "../../formats/origin.ts";
import { matches, namesOf, specificity } from "./patterns.ts";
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

/** Applies `[trust]`. Hashes, signatures and key histories are checked elsewhere, at every level. */
export class TrustPolicy {
  readonly rules: readonly Rule[];
  readonly #specific: readonly Rule[];
  readonly #fallback: Rule | undefined;

  constructor(rules: readonly Rule[]) {
    this.rules = rules;
    this.#specific = rules.filter(({ pattern }) => pattern !== "*");
    this.#fallback = strictestBest(rules.filter(({ pattern }) => pattern === "*"));
  }

  judge(name: string, origin: Origin, signer: Signer = NOBODY): Verdict {
    const usual = origin.kind === "registry" ? "required" : "trusted";
    if (this.rules.length === 0 || origin.kind === "path")
      return { level: usual, rule: undefined, refusal: undefined };
    const ofOrigin = this.#ruleFor(namesOf(origin));
    const ofIdentity =
      signer.identity === undefined ? undefined : this.#ruleFor([signer.identity.toLowerCase()]);
    const pinning = this.#pinning(signer.keys);
    const isAttested = signer.identity !== undefined && ofOrigin !== undefined;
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
      refusal: rule && refusalOf(name, origin, signer, rule, isBound),
    };
  }

  /** Throws unless the policy admits the cog. */
  admit(name: string, origin: Origin, signer?: Signer): TrustLevel {
    const { level, refusal } = this.judge(name, origin, signer);
    if (refusal) throw refusal;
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

  /** Whether some publisher's identity would be held to more than `origin` itself is. */
  restrictsIdentities(origin: Origin): boolean {
    return this.#specific.some(
      ({ pattern, level }) =>
        (level === "verified" || level === "blocked") &&
        !namesOf(origin).some((name) => matches(pattern, name)),
    );
  }

  #pinning(wanted: readonly string[]): Rule[] {
    return this.rules.filter(({ keys }) =>
      keys.flatMap(keyNames).some((key) => wanted.includes(key)),
    );
  }

  #ruleFor(names: readonly string[]): Rule | undefined {
    return strictestBest(
      this.#specific.filter(({ pattern }) => names.some((name) => matches(pattern, name))),
    );
  }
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
  const attestation = identity
    ? `the registry says that it is ${identity}'s, but is not named in \`[trust]\``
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
