/** Replaces control, direction and line-breaking characters, so that users' text cannot act on a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}\p{Cs}]/gu, '?');
}
