/** Hides a password also where the text is no valid URL, as then it is about to stand in an error. */
export function shownUrl(text: string): string {
  const rest = text.replace(/([?&;][\w-]{0,40}(?:pass|password|pwd|secret|token)=)[^&]*/gi, '$1***');
  const start = /^[^:/]*:\/\//.exec(rest)?.[0].length ?? 0;
  const [colon, at] = [rest.indexOf(':', start), rest.lastIndexOf('@')];
  if (colon !== -1 && colon < at) return `${rest.slice(0, colon)}:***${rest.slice(at)}`;
  // NATS takes a token in place of a user.
  return at > start && /^\s*nats/i.test(rest) ? `${rest.slice(0, start)}***${rest.slice(at)}` : rest;
}
