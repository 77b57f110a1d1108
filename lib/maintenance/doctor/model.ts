import { CogError, messageOf, systemCode } from "../../base/errors/index.ts";

export interface Setting {
  readonly name: string;
  readonly value: string | number | boolean | readonly string[] | null;
  readonly source:
    | "flag"
    | "environment"
    | "manifest"
    | "config.toml"
    | "credentials.toml"
    | "default";
  /** The flag's or variable's name. */
  readonly from?: string;
}

export interface Finding {
  /** A `warning` affects only some commands. */
  readonly status: "ok" | "skipped" | "warning" | "problem";
  readonly detail: string;
  readonly hint?: string | undefined;
}

export interface Check extends Finding {
  readonly name: string;
}

export interface Diagnosis {
  readonly ok: boolean;
  readonly settings: readonly Setting[];
  readonly checks: readonly Check[];
}

/** Collects what is found, so that one fault does not hide the others. */
export class Notes {
  readonly settings: Setting[] = [];
  readonly checks: Check[] = [];

  add(name: string, finding: Finding): void {
    this.checks.push({ name, ...finding });
  }

  /** Returns `undefined` if `work` fails, and notes why. */
  async attempt<T>(name: string, work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof CogError) && !systemCode(error)) throw error;
      const { causes = [], hint } = error instanceof CogError ? error : {};
      this.add(name, { status: "problem", detail: [messageOf(error), ...causes].join(": "), hint });
      return undefined;
    }
  }

  async check(name: string, work: () => Finding | Promise<Finding>): Promise<void> {
    const finding = await this.attempt(name, work);
    if (finding) this.add(name, finding);
  }
}
