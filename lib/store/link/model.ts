export interface Link {
  readonly name: string;
  readonly folder: string;
  /** For a folder that moves with the project. */
  readonly isRelative: boolean;
}

/** One cog as a link, or as a copy. */
export interface Placement {
  /** Whether the entry at `path` is already this one. `target` is where that leads, if it is a link. */
  readonly isAt: (path: string, target: string | undefined) => boolean;
  readonly create: (path: string) => void;
}
