import type { Answer, AttentionKey, Frame } from '../../dialog/model/display.js';
import { addressOf, CELLS, positionOf } from '../address.js';
import type { CodePage } from './code-page.js';
import { decodeAddress, SET_BUFFER_ADDRESS } from './orders.js';

const NULL = 0x00;
/** The next byte is from the APL character set. */
const GRAPHIC_ESCAPE = 0x08;

const PF_CODES = Buffer.from('f1f2f3f4f5f6f7f8f97a7b7cc1c2c3c4c5c6c7c8c94a4b4c', 'hex');
const KEYS = new Map<number | undefined, AttentionKey>([
  [0x7d, 'ENTER'],
  [0x6d, 'CLEAR'],
  [0x6c, 'PA1'],
  [0x6e, 'PA2'],
  [0x6b, 'PA3'],
  ...Array.from(PF_CODES, (code, index) => [code, `PF${index + 1}`] as const),
]);

export function keyOf(record: Buffer): AttentionKey | undefined {
  return KEYS.get(record[0]);
}

/**
 * Reads a record as the answer to a frame. Only that frame's input fields can change, and only within their length.
 * Gives undefined for a record that is no whole answer, or for a key without a meaning, such as SysReq.
 */
export function readAnswer(record: Buffer, frame: Frame, codePage: CodePage): Answer | undefined {
  const key = keyOf(record);
  if (!key) return undefined;
  // These keys send neither the cursor nor any field.
  if (key === 'CLEAR' || key.startsWith('PA')) return { key, cursor: frame.cursor, changes: {} };

  const cursor = addressAt(record, 1);
  const texts = fieldTexts(record, codePage);
  if (cursor === undefined || !texts) return undefined;
  const changes = frame.fields.flatMap(({ input, text: shown, ...position }) => {
    const typed = texts.get(addressOf(position));
    if (!input || typed === undefined) return [];
    const text = withSubstitutesUndone(typed.slice(0, shown.length), shown, codePage);
    return [[input.name, text.padEnd(shown.length, input.filler)] as const];
  });
  return { key, cursor: positionOf(cursor), changes: Object.fromEntries(changes) };
}

function addressAt(record: Buffer, at: number): number | undefined {
  if (at + 2 > record.length) return undefined;
  const address = decodeAddress(record.readUInt8(at), record.readUInt8(at + 1));
  return address < CELLS ? address : undefined;
}

/** The text that follows each buffer address. */
function fieldTexts(record: Buffer, codePage: CodePage): Map<number, string> | undefined {
  const texts = new Map<number, string>();
  let address: number | undefined;
  for (let at = 3; at < record.length; at++) {
    const byte = record.readUInt8(at);
    if (byte === SET_BUFFER_ADDRESS) {
      address = addressAt(record, at + 1);
      if (address === undefined) return undefined;
      texts.set(address, '');
      at += 2;
    } else if (address !== undefined && byte !== NULL) {
      texts.set(address, texts.get(address) + codePage.decode(byte));
      if (byte === GRAPHIC_ESCAPE) at += 1;
    }
  }
  return texts;
}

/** A character that the code page lacks went out as `?`. While that stays in its place, it stands for the original. */
function withSubstitutesUndone(typed: string, shown: string, codePage: CodePage): string {
  return typed.replaceAll('?', (mark, offset: number) => {
    const original = shown.charAt(offset);
    return codePage.encode(original) === codePage.encode(mark) ? original : mark;
  });
}
