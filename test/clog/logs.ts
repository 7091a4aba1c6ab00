import { Encoder } from '../../src/clog/encode.js';
import { BUFFER_NAMES, fileHeader, LAYOUTS } from '../../src/clog/layout.js';
import { Listing } from '../../src/clog/prilog/listing.js';
import { isSelected } from '../../src/clog/prilog/select.js';
import { readLog } from '../../src/clog/read.js';

export const NOON_MS = Date.UTC(2006, 9, 10, 12);
const IDENTITY = { dbid: 10, job: 'PAYROLL', node: 'here', login: 'HAL', userId: '', connection: 1 };

export function eventOf({ call = {}, reply = {}, identity = {}, durationMs = 0.048, operation = undefined } = {}) {
  return {
    identity: { ...IDENTITY, ...identity },
    call: { command: 'L1', ...call },
    reply: { response: 0, ...reply },
    startMs: 0,
    endMs: durationMs,
    operation,
  };
}

/** A log's bytes. Each call may have a `timeMs` and a `sequence`. */
export function logOf(calls, layout = 8) {
  const encoder = new Encoder(LAYOUTS[layout], BUFFER_NAMES);
  const records = calls.map((call, index) => {
    encoder.add(eventOf(call), call.sequence ?? index + 1, call.timeMs ?? NOON_MS);
    return Buffer.from(encoder.take());
  });
  return Buffer.concat([fileHeader(layout), ...records]);
}

export async function read(bytes: Buffer, { chunkBytes = 65_536, layout = undefined } = {}) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  const outcome = { records: [], warning: undefined, error: undefined };
  const onWarning = (warning) => Object.assign(outcome, { warning });
  try {
    for await (const some of readLog({ name: 'log', chunks: chunks() }, { layout, onWarning }))
      outcome.records.push(...some);
  } catch (error) {
    if (error.detail === undefined) throw error;
    outcome.error = error.detail;
  }
  return outcome;
}

export async function print(bytes: Buffer, parameters, report = new Listing(parameters)) {
  const { records } = await read(bytes);
  const selected = records.filter((record) => isSelected(record, parameters));
  const text = selected.map((record) => report.add(record)).join('');
  return text + report.end({ read: records.length, selected: selected.length });
}
