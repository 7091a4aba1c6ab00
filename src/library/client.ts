import { patchToBuffers } from '../adabas/buffers/patch.js';
import { textToBytes } from '../adabas/bytes.js';
import type { Call, Reply } from '../adabas/call.js';
import { parseOpenBuffer } from '../adabas/control/open.js';
import { type FileId, isDbid } from '../adabas/file-id.js';
import { jsonToIsn, jsonToPatch } from '../adabas/json/record.js';
import { CHANGES } from '../etp/session.js';
import { libraryMessages } from '../messages/library.js';
import { transactionMessages } from '../messages/records.js';
import { describeReply } from '../messages/responses.js';
import { badArgument, copyOf, fileOf, flagOf, optionsOf } from './arguments.js';
import { checked, failure, outward } from './failures.js';
import { FieldTables } from './field-tables.js';
import { openPlace, type Place } from './place.js';
import { readQuery, searchFor } from './query.js';
import { readRawCall } from './raw-call.js';
import { Searches } from './searches.js';
import { Turns } from './turns.js';
import type { Client } from './types.js';
import { xrefRows } from './xref.js';

const NO_SUCH_RECORD = 113;
const ENDS = new Set(['ET', 'BT', 'CL']);

export async function openClient(where: unknown, options: unknown): Promise<Client> {
  if (typeof where !== 'string' || where.trim() === '') throw badArgument('The place', 'a folder or a URL', where);
  const { user, admin } = optionsOf('The options', options, ['user', 'admin']);
  if (user !== undefined && (typeof user !== 'string' || !/^[!-~][ -~]{0,7}$/.test(user))) {
    throw badArgument('user', 'a string of 1 to 8 ASCII characters', user);
  }
  try {
    const place = await openPlace(where, admin === undefined ? undefined : fileOf(admin, 'admin'));
    const turns = new Turns(place, user);
    if (place.onlyDbid !== undefined) {
      // A server that cannot be reached, or a user ID that is in use, shows at once.
      const reply = await turns.rawCall(place.onlyDbid, { command: 'RC' });
      if (reply.response !== 0) await turns.close();
      checked(reply);
    }
    return clientOf(place, turns);
  } catch (error) {
    throw outward(error);
  }
}

/** Reads an argument now, and keeps a fault in it for the call's turn, so that it spoils the right transaction. */
function now<Value>(read: () => Value): () => Value {
  try {
    const value = read();
    return () => value;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

function clientOf(place: Place, turns: Turns): Client {
  const tables = new FieldTables(turns);
  const searches = new Searches(turns);
  const otherEncoding = new Set<number>();

  function locate(name: unknown): FileId {
    const file = fileOf(name);
    const dbid = place.resolve(file.dbid);
    if (otherEncoding.has(dbid)) throw failure(libraryMessages.otherEncoding({ dbid: file.dbid }));
    return { dbid, fnr: file.fnr };
  }

  async function patchOf(file: FileId, record: unknown) {
    const { layout } = await tables.of(file);
    const { isn, patch } = jsonToPatch(layout, record);
    return { isn, buffers: [patchToBuffers(layout, patch)] };
  }

  function send({ dbid, fnr }: FileId, { command, isn, options = '', buffers }: Call): Promise<Reply> {
    return turns.call(dbid, { command, fnr, isn, options, buffers }).then(checked);
  }

  async function sendRaw(named: number, call: Call): Promise<Reply> {
    const { refusal } = turns;
    if (refusal !== undefined) {
      if (ENDS.has(call.command)) await turns.backOut();
      if (call.command !== 'BT') return { response: 9, reason: refusal };
    }
    let dbid: number;
    try {
      dbid = place.resolve(named);
    } catch {
      return { response: 148 };
    }
    if (dbid !== place.onlyDbid && !isDbid(dbid)) return { response: 148 };
    searches.sharesSession = true;
    const reply = await turns.rawCall(dbid, call);
    if (reply.response === 0 && (call.command === 'OP' || call.command === 'CL')) {
      const settings = call.command === 'OP' ? parseOpenBuffer(call.buffers?.[0]?.record ?? '').settings : {};
      if (Object.keys(settings).length > 0) otherEncoding.add(dbid);
      else otherEncoding.delete(dbid);
    }
    return reply;
  }

  return {
    read(name, wanted, options) {
      const holds = now(() => flagOf('hold', optionsOf('The options', options, ['hold']).hold));
      return turns.take(async () => {
        const file = locate(name);
        const [command, isn] = [holds() ? 'L4' : 'L1', jsonToIsn(wanted)];
        const { format, decode } = await tables.of(file);
        const reply = await turns.call(file.dbid, { command, fnr: file.fnr, isn, options: '', buffers: [{ format }] });
        return reply.response === NO_SUCH_RECORD ? undefined : decode(isn, checked(reply).records?.[0] ?? '');
      });
    },

    find(name, query) {
      const criteria = now(() => readQuery(query));
      const prepare = async () => {
        const file = locate(name);
        const table = await tables.of(file);
        return { file, table, call: searchFor(table.layout, criteria()), descending: criteria().descending };
      };
      return { [Symbol.asyncIterator]: () => searches.run(prepare) };
    },

    store(name, given) {
      const record = now(() => copyOf('The record', given));
      return turns.change(async () => {
        const file = locate(name);
        const { isn, buffers } = await patchOf(file, record());
        const reply = await send(file, { command: isn === undefined ? 'N1' : 'N2', isn, buffers });
        return isn ?? reply.isn ?? 0;
      });
    },

    update(name, wanted, given) {
      const changes = now(() => copyOf('The changes', given));
      return turns.change(async () => {
        const [file, isn] = [locate(name), jsonToIsn(wanted)];
        const { isn: other = isn, buffers } = await patchOf(file, changes());
        if (other !== isn) throw failure(transactionMessages.twoIsns({ isn, other }));
        if (buffers[0]?.format === '.') await send(file, { command: 'L4', isn, buffers });
        else await send(file, { command: 'A1', isn, options: 'H', buffers });
      });
    },

    // E1 without an ISN would empty the file.
    delete: (name, isn) =>
      turns.change(async () => void (await send(locate(name), { command: 'E1', isn: jsonToIsn(isn) }))),

    commit: (etData) =>
      turns.take(async () => {
        if (etData !== undefined && typeof etData !== 'string') {
          await turns.backOut();
          throw badArgument('The ET data', 'a string', etData);
        }
        await turns.commit(etData === undefined ? undefined : textToBytes(etData));
      }),

    backOut: () => turns.take(() => turns.backOut()),

    call(block: unknown, ...buffers: unknown[]) {
      const read = now(() => readRawCall(block, buffers));
      return turns.take(async () => {
        let failed: string | undefined = 'a raw call had a wrong argument.';
        try {
          const { dbid, call, fault, answer } = read();
          const startMs = performance.now();
          const reply = fault ?? (await sendRaw(dbid, call));
          answer(reply, performance.now() - startMs);
          const lostPart =
            !ENDS.has(call.command) && (CHANGES.has(call.command) ? reply.response !== 0 : reply.response === 9);
          failed = lostPart ? describeReply(reply).text : undefined;
          return reply.response;
        } finally {
          // The calls that wait were made without a look at this one's response.
          if (failed !== undefined && turns.hasWaiting && turns.refusal === undefined) await turns.lose(failed);
        }
      });
    },

    xref: (log) =>
      turns.take(() => xrefRows(place.site('The x-ref'), log === undefined ? undefined : fileOf(log, 'The log file'))),

    close: () => turns.close(),
  };
}
