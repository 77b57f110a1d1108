// Which of a workspace's members a command is about.

import { realpathSync } from "node:fs";
import { CogError } from "../base/errors/index.ts";
import { excerpt, nearest } from "../base/text/index.ts";
import { nameKey } from "../formats/names.ts";
import type { LocalCog } from "./local-cog.ts";
import { matchMembers } from "./members.ts";
import type { Project } from "./project.ts";

export interface MemberChoice {
  /** Names, from `--package`. */
  readonly package?: readonly string[] | undefined;
  /** All members, whatever `default-members` says. */
  readonly workspace?: boolean | undefined;
}

/** The members that the flags name, or at the root the `default-members`; `undefined` if neither says. */
export function chosenMembers(
  project: Project,
  choice: MemberChoice,
): readonly LocalCog[] | undefined {
  if (choice.package) return [...new Set(choice.package.map((name) => memberNamed(project, name)))];
  if (choice.workspace) return project.members;
  return isAtRoot(project) ? defaultMembers(project) : undefined;
}

/** As `chosenMembers`, but a member's folder chooses that member, and the root all of them. */
export function membersInFocus(project: Project, choice: MemberChoice): readonly LocalCog[] {
  const { current, members } = project;
  return chosenMembers(project, choice) ?? (current && !isAtRoot(project) ? [current] : members);
}

/** For a command about one cog: the project as seen from the member `name`, or the only default one. */
export function withCurrent(project: Project, name: string | undefined): Project {
  const [only, ...others] =
    chosenMembers(project, { package: name === undefined ? undefined : [name] }) ?? [];
  return only && others.length === 0 ? { ...project, current: only } : project;
}

export function findMember({ members }: Project, name: string): LocalCog | undefined {
  return members.find(({ manifest }) => nameKey(manifest.cog.name) === nameKey(name));
}

function memberNamed(project: Project, name: string): LocalCog {
  const found = findMember(project, name);
  if (found) return found;
  const names = project.members.map(({ manifest }) => manifest.cog.name);
  const meant = nearest(name, names);
  throw new CogError("unknown-member", `\`${excerpt(name)}\` is not one of your own cogs`, {
    hint: meant ? `did you mean \`${meant}\`?` : `they are: ${names.join(", ") || "none"}`,
  });
}

function isAtRoot({ root, current }: Project): boolean {
  return current === undefined || current.path === root.path;
}

function defaultMembers({ root, members }: Project): LocalCog[] | undefined {
  const patterns = root.manifest.workspace?.defaultMembers;
  if (patterns === undefined) return undefined;
  const refuse = (problem: string): CogError =>
    new CogError("invalid-workspace", `\`default-members\` in ${root.path} ${problem}`, {
      hint: "list folders that `members` covers, or remove the key",
    });
  if (patterns.length === 0) throw refuse("is empty");
  const chosen = [...matchMembers(root, patterns, "default-members")].flatMap(
    ([pattern, folders]) => {
      const real = folders.map((folder) => realpathSync(folder));
      const found = members.filter(({ folder }) => real.includes(folder));
      if (found.length === 0) throw refuse(`has \`${pattern}\`, which is no member`);
      return found;
    },
  );
  return members.filter((member) => chosen.includes(member));
}
