import { modifyMaster } from '../../screens/masters.js';
import { modifyReplicate } from '../../screens/replicates.js';
import { modifyConfirmation } from '../../screens/transactions.js';
import type { Frame } from './model/display.js';
import type { Slot } from './model/map.js';

/** A screen that takes its file first, and its other fields once it has shown them. */
interface ModifyScreen {
  /** The DBID and FNR that it holds, if they are settled. */
  file: number[] | undefined;
  /** All its fields, protected or not, in screen order. */
  slots: Slot[];
}

export function modifyScreenIn(frame: Frame, title: string): ModifyScreen | undefined {
  const slots = [modifyMaster, modifyReplicate, modifyConfirmation].find((map) => map.title === title)?.slots;
  const first = frame.fields.find(({ input }) => input)?.input?.name;
  // Windows and the key ranges page have the same title.
  if (!slots?.some(({ name }) => name === first)) return undefined;
  if (first === slots[0]?.name) return { file: undefined, slots };
  const shownIn = (slot: Slot) => frame.fields.find(({ row, column }) => row === slot.row && column === slot.column);
  return { file: slots.slice(0, 2).map((slot) => Number(shownIn(slot)?.text)), slots };
}
