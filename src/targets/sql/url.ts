export const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_TIMEOUT_SECONDS = 86_400;

/** What is wrong with the URL of any SQL database. `options` are those beside `timeout`, if they are all known. */
export function urlFault(url: URL, options?: string[]): string | undefined {
  const seconds = Number(url.searchParams.get('timeout') ?? DEFAULT_TIMEOUT_SECONDS);
  if (!(seconds > 0 && seconds <= MAX_TIMEOUT_SECONDS)) return 'its timeout is no number of seconds';
  if (options && [...url.searchParams.keys()].some((name) => name !== 'timeout' && !options.includes(name))) {
    return `it takes no options but ${['timeout', ...options].join(', ')}`;
  }
  if (url.hash !== '') return 'a # in it must be written as %23';
  try {
    for (const part of [url.username, url.password, url.pathname]) decodeURIComponent(part);
  } catch {
    return 'a % in it must be written as %25';
  }
  return undefined;
}

export function serverFault(url: URL, options?: string[]): string | undefined {
  if (url.pathname.includes('@')) return 'a / in its password must be written as %2F';
  return /^\/[^/]+$/.test(url.pathname) ? urlFault(url, options) : 'it must end in the name of a database';
}
