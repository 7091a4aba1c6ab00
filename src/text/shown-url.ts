/** Hides a password also where the text is no valid URL, as then it is about to stand in an error. */
export function shownUrl(text: string): string {
  const rest = text.replace(/([?&;][\w-]{0,40}(?:pass|password|pwd|secret|token)=)[^&]*/gi, '$1***');
  const start = /^[^:/]*:\/\//.exec(rest)?.[0].length ?? 0;
  const [colon, at] = [rest.indexOf(':', start), rest.lastIndexOf('@')];
  // NATS takes a token in place of a user, and before each server of a list.
  if (/^\s*nats[^:/]*:\/\/[^:]+@/i.test(rest)) return `${rest.slice(0, start)}***${rest.slice(at)}`;
  return colon !== -1 && colon < at ? `${rest.slice(0, colon)}:***${rest.slice(at)}` : rest;
}
