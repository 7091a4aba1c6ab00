/** A failure of the library. Its code is stable, and its wording is not. */
export class EtpError extends Error {
  override readonly name = 'EtpError';
  /** Such as `ETP1302`. */
  readonly code: string;
  /** The Adabas response code, where there is one. */
  readonly response: number | undefined;
  readonly subcode: number | undefined;
  /** What to do next. */
  readonly hint: string | undefined;

  constructor(text: string, details: { code: string; response?: number; subcode?: number; hint?: string }) {
    super(`${details.code} ${text}`);
    this.code = details.code;
    this.response = details.response;
    this.subcode = details.subcode;
    this.hint = details.hint;
  }
}
