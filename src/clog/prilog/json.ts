import { toHex } from '../../adabas/bytes.js';
import { printable } from '../../messages/printable.js';
import type { LogRecord } from '../decode.js';
import { asCharacters } from '../dump.js';
import { localTime } from './columns.js';
import type { Report } from './listing.js';
import type { Parameters } from './parameters.js';

/** JSON leaves some control and direction characters as they are, which a terminal would act on. */
export function jsonLine(value: unknown): string {
  const escaped = (character: string): string =>
    printable(character) === character ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value).replace(/[^ -~]/gu, escaped)}\n`;
}

/** ISO 8601. A time from layout 5 has no zone. */
export function isoTime(record: Pick<LogRecord, 'localMs' | 'differential'>): string {
  const { differential } = record;
  if (differential === undefined) return localTime(record);
  const zone = localTime({ localMs: Math.abs(differential) * 60_000 }).slice(11, 16);
  return `${localTime(record)}${differential < 0 ? '-' : '+'}${zone}`;
}

/** One object a line, so that it streams. */
export function jsonReport({ items }: Parameters): Report {
  return {
    add(record) {
      const { sequence, type, command, dbid, fnr, response, subcode, isn, isnLowerLimit, isnQuantity } = record;
      const { options, job, node, login, userId, pid, connection, architecture } = record;
      const buffers = record.buffers.filter(({ name }) => items.has(name));
      return jsonLine({
        ...{ sequence, time: isoTime(record), durationUs: Math.round(record.durationUs), type, command, dbid, fnr },
        ...{ response, subcode, field: record.field || null, message: record.message || null },
        ...{ isn, isnLowerLimit, isnQuantity, commandId: toHex(record.commandId), options },
        additions1: toHex(record.additions1),
        additions2: toHex(record.additions2),
        additions5: toHex(record.additions5),
        ...{ job, node, login, userId, pid, connection },
        ...(items.has('ACBX') && type !== 'bulk' && { controlBlock: toHex(record.block) }),
        buffers: buffers.map(({ name, length, data }) => ({
          name,
          length,
          hex: toHex(data),
          text: asCharacters(data, architecture),
        })),
      });
    },
    end: () => '',
  };
}
