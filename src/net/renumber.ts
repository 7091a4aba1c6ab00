import { EtpError, type Message } from '../messages/message.js';
import { fileId, message } from './rpc/data.js';
import type { Requester } from './rpc/proxy.js';

/**
 * Words the messages of a server that knows its database under another DBID. The data needs no change: a database
 * stores the files that a caller names in the caller's numbering, and never compares them with its own DBID.
 */
export function renumbering(channel: Requester, { ours, theirs }: { ours: number; theirs: number }): Requester {
  if (ours === theirs) return channel;
  const their = new RegExp(`\\b${theirs}(?=/(\\d|FNR))|(?<=\\b(?:[Dd]atabase|DBID) )${theirs}\\b`, 'g');
  const namesOurs = (value: unknown): boolean =>
    fileId(value)
      ? value.dbid === theirs
      : typeof value === 'object' && value !== null && Object.values(value).some(namesOurs);
  function reword(original: Message, given: unknown[]): Message {
    if (original.text.search(their) < 0) return original;
    // The text may then have the number in both senses.
    if (namesOurs(given)) return { ...original, text: `DBID ${ours}, which is ${theirs} there: ${original.text}` };
    const [text = '', hint] = [original.text, original.hint].map((one) => one?.replace(their, String(ours)));
    return { ...original, text, ...(hint && { hint }) };
  }
  function rewordIn(result: unknown, given: unknown[]): unknown {
    if (message(result)) return reword(result, given);
    if (Array.isArray(result)) return message(result[0]) ? result.map((one) => rewordIn(one, given)) : result;
    if (typeof result !== 'object' || result === null) return result;
    const key = ['reason', 'message'].find((name) => name in result);
    return key === undefined ? result : { ...result, [key]: rewordIn(Reflect.get(result, key), given) };
  }
  return {
    watchers: channel.watchers,
    nextId: () => channel.nextId(),
    request: (name, target, given, id) =>
      channel.request(name, target, given, id).then(
        (result) => rewordIn(result, given),
        (error) => Promise.reject(error instanceof EtpError ? new EtpError(reword(error.detail, given)) : error),
      ),
  };
}
