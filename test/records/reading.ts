import { decodeImage, encodeImage } from '../../src/adabas/image.js';
import { jsonToPatch, recordToJson } from '../../src/adabas/json/record.js';
import { readRecords } from '../../src/records/read.js';
import { placeOf, relocate } from '../../src/records/source.js';
import { layout } from './every-format.js';

export async function* inPieces(text: string, size: number) {
  const characters = [...text];
  for (let at = 0; at < characters.length; at += size) yield characters.slice(at, at + size).join('');
}

/** The ISNs and images that a load of the text would store. */
export async function readImages(text: string, options = {}) {
  const stored: { isn?: number; image: string }[] = [];
  for await (const batch of readRecords(layout, inPieces(text, 50_000), { name: 'in', ...options })) {
    for (const record of batch) {
      try {
        const { isn, patch } = jsonToPatch(layout, record.json());
        stored.push({ isn, image: encodeImage(layout, patch) });
      } catch (error) {
        throw relocate(error, placeOf('in', record));
      }
    }
  }
  return stored;
}

/** What an unload would give after a load of the text. */
export async function read(text: string, options = {}) {
  const stored = await readImages(text, options);
  return stored.map(({ isn, image }) => recordToJson(layout, decodeImage(layout, image), { isn }));
}
