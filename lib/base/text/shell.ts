/** Quotes `text` for a command that the user may paste into a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w./@=:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
