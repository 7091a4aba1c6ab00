import { type Bytes, bytesToText, textToBytes } from '../../adabas/bytes.js';
import type { Message } from '../../messages/message.js';
import type { Nucleus } from '../../nucleus/nucleus.js';
import { documentPrefix } from '../../store/keys.js';
import { BEYOND, keyAfter } from '../../store/store.js';
import type { Documents } from '../database.js';
import { addSystemRole, checkSystemFile } from './system-files.js';

export function localDocuments({ catalog, queue, store }: Nucleus): Documents {
  const keyOf = (fnr: number, key: string): Bytes => documentPrefix(catalog.areaOf(fnr)) + textToBytes(key);
  const textOf = (value: Bytes | undefined): string | undefined =>
    value === undefined ? undefined : bytesToText(value);
  const check = (fnr: number): void => checkSystemFile(catalog, fnr, 'administration', true);
  return {
    async open(fnr) {
      check(fnr);
      let notices: Message[] = [];
      if (catalog.files.get(fnr)?.roles.includes('administration')) return notices;
      await queue.commit((writer) => {
        notices = addSystemRole(catalog, writer, fnr, 'administration');
      });
      return notices;
    },
    async get(fnr, keys) {
      check(fnr);
      return keys.map((key) => textOf(store.get(keyOf(fnr, key))));
    },
    async scan(fnr, { prefix, from, reverse, limit }) {
      check(fnr);
      const range = { gte: keyOf(fnr, prefix), lt: keyOf(fnr, prefix) + BEYOND };
      if (from !== undefined && reverse) range.lt = keyAfter(keyOf(fnr, prefix + from));
      else if (from !== undefined) range.gte = keyOf(fnr, prefix + from);
      const entries = await store.read({ ...range, reverse, limit });
      const start = documentPrefix(0).length;
      return entries.map(([key, value]) => ({ key: bytesToText(key.slice(start)), text: bytesToText(value) }));
    },
    async write(fnr, changes) {
      check(fnr);
      const differs = ({ key, expected }: (typeof changes)[number]): boolean =>
        expected !== undefined && expected !== (textOf(queue.latest(keyOf(fnr, key))) ?? null);
      if (changes.some(differs)) {
        // The caller reads again, and must then see the write that came between.
        await queue.settled();
        return false;
      }
      await queue.commit((writer) => {
        addSystemRole(catalog, writer, fnr, 'administration');
        for (const { key, text } of changes) writer.set(keyOf(fnr, key), text === null ? undefined : textToBytes(text));
      });
      return true;
    },
  };
}
