import { type Bytes, textToBytes } from '../adabas/bytes.js';
import { type FileId, parseFileId } from '../adabas/file-id.js';
import { isJsonObject, showJson } from '../adabas/json/parse.js';
import { jsonToIsn } from '../adabas/json/record.js';
import { EtpError } from '../messages/message.js';
import { jsonMessages, transactionMessages } from '../messages/records.js';

export type Operation =
  | { op: 'store'; file: FileId; isn: number | undefined; record: unknown }
  | { op: 'update'; file: FileId; isn: number; record: unknown }
  | { op: 'delete'; file: FileId; isn: number };

export interface Transaction {
  operations: Operation[];
  end: 'ET' | 'BT';
  user: string | undefined;
  etData: Bytes | undefined;
}

/** Checks the form of a line. Its records are checked later, against their files. */
export function readTransaction(json: unknown): Transaction {
  const part = 'The transaction';
  const { ops, end = 'ET', user, etData } = membersOf(part, json, ['ops', 'end', 'user', 'etData']);
  if (ops === undefined) throw new EtpError(transactionMessages.missingKey({ part, key: 'ops' }));
  if (!Array.isArray(ops)) throw badPart('"ops"', 'an array', ops);
  if (user !== undefined && (typeof user !== 'string' || !/^[!-~][ -~]{0,7}$/.test(user))) {
    throw badPart('"user"', 'a string of 1 to 8 ASCII characters', user);
  }
  if (etData !== undefined && typeof etData !== 'string') throw badPart('"etData"', 'a string', etData);
  return {
    operations: ops.map((op, at) => readOperation(op, at + 1)),
    end: oneOf('"end"', end, ['ET', 'BT']),
    user,
    etData: etData === undefined ? undefined : textToBytes(etData),
  };
}

function readOperation(json: unknown, number: number): Operation {
  const part = `Operation ${number}`;
  const members = membersOf(part, json, ['op', 'file', 'isn', 'record']);
  const needed = (key: keyof typeof members): unknown => {
    if (members[key] === undefined) throw new EtpError(transactionMessages.missingKey({ part, key }));
    return members[key];
  };
  const op = oneOf(`"op" of operation ${number}`, needed('op'), ['store', 'update', 'delete']);
  const name = needed('file');
  const file = typeof name === 'string' ? parseFileId(name) : undefined;
  if (file === undefined) throw badPart(`"file" of operation ${number}`, 'DBID/FNR, such as "10/11"', name);
  if (op === 'store') {
    return { op, file, isn: members.isn === undefined ? undefined : jsonToIsn(members.isn), record: needed('record') };
  }
  const isn = jsonToIsn(needed('isn'));
  if (op === 'update') return { op, file, isn, record: needed('record') };
  membersOf(`${part}, a delete,`, json, ['op', 'file', 'isn']);
  return { op, file, isn };
}

/** Keys count in any letter case, and a null is as good as no key. */
function membersOf<Key extends string>(part: string, json: unknown, keys: Key[]): Partial<Record<Key, unknown>> {
  if (!isJsonObject(json)) throw badPart(part, 'a JSON object', json);
  const members: Partial<Record<Key, unknown>> = {};
  for (const [given, value] of Object.entries(json)) {
    if (value === null) continue;
    const key = spelledAs(given, keys);
    if (key === undefined) {
      throw new EtpError(transactionMessages.unknownKey({ part, key: showJson(given), keys: keys.join(', ') }));
    }
    if (key in members) throw new EtpError(jsonMessages.keyTwice({ key: showJson(key) }));
    members[key] = value;
  }
  return members;
}

function oneOf<Word extends string>(part: string, json: unknown, words: Word[]): Word {
  const word = typeof json === 'string' ? spelledAs(json, words) : undefined;
  if (word === undefined) throw badPart(part, words.map((one) => `"${one}"`).join(' or '), json);
  return word;
}

function spelledAs<Word extends string>(text: string, words: Word[]): Word | undefined {
  return words.find((word) => word === text) ?? words.find((word) => word.toLowerCase() === text.trim().toLowerCase());
}

function badPart(part: string, expected: string, json: unknown): EtpError {
  return new EtpError(transactionMessages.badPart({ part, expected, value: showJson(json) }));
}
