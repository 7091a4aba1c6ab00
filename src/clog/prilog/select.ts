import type { LogRecord } from '../decode.js';
import type { Parameters, Range } from './parameters.js';

const within = (number: number, [first, last]: Range): boolean => number >= first && number <= last;

/** A record must meet every selection that is given. */
export function isSelected(record: LogRecord, parameters: Parameters): boolean {
  const { classes, commands, times, files, login, records, responses, userId } = parameters;
  return (
    (classes?.includes(record.command) ?? true) &&
    (commands?.includes(record.command) ?? true) &&
    (files?.some((range) => within(record.fnr, range)) ?? true) &&
    (responses?.some((range) => within(record.response, range)) ?? true) &&
    (times === undefined || within(record.localMs, times)) &&
    (records === undefined || within(record.sequence, records)) &&
    (login === undefined || record.login.toUpperCase() === login) &&
    (userId === undefined || record.userId.toUpperCase() === userId)
  );
}
