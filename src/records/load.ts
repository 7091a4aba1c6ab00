import { setImmediate } from 'node:timers/promises';
import { encodeImage, type Image, MAX_IMAGE_BYTES } from '../adabas/image.js';
import { jsonToPatch } from '../adabas/json/record.js';
import { type Layout, layoutOf } from '../adabas/layout.js';
import type { Database, Load } from '../etp/database.js';
import { EtpError, located } from '../messages/message.js';
import { recordMessages } from '../messages/records.js';
import { decodeStream } from '../text/decode.js';
import type { Input } from '../text/input.js';
import type { CsvOptions } from './csv/read.js';
import { readRecords } from './read.js';
import { placeOf, regroup, relocate, type SourceRecord, untilAborted } from './source.js';

const BATCH = { items: 250, size: 1024 * 1024 };

interface LoadRequest extends Omit<CsvOptions, 'name'> {
  database: Database;
  fnr: number;
  user: string;
  input: Input;
  encoding?: string | undefined;
  signal?: AbortSignal;
  onProgress?: (progress: { records: number; bytes: number }) => void;
}

interface Encoded extends Omit<SourceRecord, 'json'> {
  isn: number | undefined;
  image: Image;
}

/** Adds all the input's records to the file, and gives their number. After a failure or an abort it has added none. */
export async function loadFile(request: LoadRequest): Promise<number> {
  const { database, fnr, input, signal } = request;
  const { name } = input;
  const layout = layoutOf(await database.fdt(fnr));
  const progress = { records: 0, bytes: 0 };
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of untilAborted(input.chunks, signal)) {
      progress.bytes += chunk.length;
      yield chunk;
    }
  }
  const text = decodeStream(counted(), { name, encoding: request.encoding });
  const load = await database.beginLoad(fnr, request.user);
  let adding = Promise.resolve();
  try {
    const records = readRecords(layout, text, { ...request, name });
    for await (const batch of regroup(records, BATCH, (record) => encode(layout, record, name))) {
      await adding;
      // The next batch is read while this one is written. Its failure is met when it is awaited.
      adding = add(load, batch, name);
      adding.catch(() => {});
      progress.records += batch.length;
      request.onProgress?.(progress);
    }
    await adding;
    // Ctrl-C also ends the program that feeds a pipe, and that end of input must not pass for the real one.
    await setImmediate();
    signal?.throwIfAborted();
    await load.commit();
    return progress.records;
  } finally {
    // A refusal in the batch under way lies on an earlier line than whatever else failed.
    await adding.finally(() => load.abort());
  }
}

async function add(load: Load, batch: Encoded[], name: string): Promise<void> {
  const refusal = await load.add(batch.map(({ isn, image }) => ({ isn, image })));
  if (refusal === undefined) return;
  const refused = batch[refusal.index];
  throw new EtpError(located(refused === undefined ? name : placeOf(name, refused), refusal.message));
}

function encode(layout: Layout, record: SourceRecord, name: string): { item: Encoded; size: number } {
  try {
    const { isn, patch } = jsonToPatch(layout, record.json());
    const image = encodeImage(layout, patch);
    const size = image.length;
    if (size > MAX_IMAGE_BYTES) throw new EtpError(recordMessages.recordTooLarge({ size, limit: MAX_IMAGE_BYTES }));
    return { item: { line: record.line, ordinal: record.ordinal, isn, image }, size };
  } catch (error) {
    throw relocate(error, placeOf(name, record));
  }
}
