import { toAscii } from '../adabas/buffers/caller.js';
import { type Call, NATIVE } from '../adabas/call.js';
import { COMMAND_TYPES } from './layout.js';

export const COMMAND_CLASSES = {
  CONTROL: ['BT', 'CL', 'C1', 'C3', 'C5', 'ET', 'HI', 'OP', 'MC', 'RC', 'RE', 'RI'],
  FIND: ['S1', 'S2', 'S4', 'S8', 'S9'],
  READ: ['LF', 'L1', 'L2', 'L3', 'L4', 'L5', 'L6', 'L9'],
  UPDATE: ['A1', 'A4', 'E1', 'E4', 'I1', 'N1', 'N2'],
};

const TYPES = new Map<string, number>([
  ...[...COMMAND_CLASSES.FIND, ...COMMAND_CLASSES.READ].map((code) => [code, COMMAND_TYPES.simple] as const),
  ...COMMAND_CLASSES.UPDATE.map((code) => [code, COMMAND_TYPES.update] as const),
  ['S8', COMMAND_TYPES.complex],
]);
const SEARCHES = /^S[124]$/;
/** S is left out: a range is one argument. */
const CONNECTOR = /^[^.]*, *[DORNY] *,/;

/** The flags of the command type field. A control command has none. */
export function commandTypeOf({ command, search, architecture = NATIVE }: Call): number {
  if (search && SEARCHES.test(command) && CONNECTOR.test(toAscii(search, architecture))) return COMMAND_TYPES.complex;
  return TYPES.get(command) ?? 0;
}
