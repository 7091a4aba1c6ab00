import { decodeImage } from '../adabas/image.js';
import { type JsonRecord, recordToJson } from '../adabas/json/record.js';
import { layoutOf } from '../adabas/layout.js';
import type { Database } from '../etp/database.js';
import { csvWriter } from './csv/write.js';

/** Small pages die young, which spares the garbage collector. */
const PAGE_RECORDS = 200;

export interface UnloadRequest {
  database: Database;
  fnr: number;
  format: 'jsonl' | 'csv';
  longNames: boolean;
}

const JSON_LINES = {
  header: '',
  rows: (records: JsonRecord[]): string => records.map((record) => `${JSON.stringify(record)}\n`).join(''),
};

/** The file as it was at one moment, in ISN order. Each piece of text comes with the number of records in it. */
export async function* unloadFile(request: UnloadRequest): AsyncIterable<{ text: string; records: number }> {
  const { database, fnr, format, longNames } = request;
  const snapshot = await database.snapshot();
  try {
    const layout = layoutOf(await snapshot.fdt(fnr));
    const writer = format === 'csv' ? csvWriter(layout, longNames) : JSON_LINES;
    yield { text: writer.header, records: 0 };
    for (let afterIsn = 0; ; ) {
      const page = await snapshot.readRecords(fnr, { afterIsn, limit: PAGE_RECORDS });
      const last = page.at(-1);
      if (last === undefined) return;
      afterIsn = last.isn;
      const records = page.map(({ isn, image }) =>
        recordToJson(layout, decodeImage(layout, image), { isn, longNames }),
      );
      yield { text: writer.rows(records), records: records.length };
    }
  } finally {
    await snapshot.close();
  }
}
