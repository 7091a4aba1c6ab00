import type { FileId } from '../../adabas/file-id.js';
import { DefinitionError } from '../../etp/definition-error.js';
import { inputMessages } from '../../messages/dialog.js';
import type { Parameters } from '../command.js';
import type { Conversation } from '../conversation.js';
import type { Choosing } from '../function-screen.js';
import type { Field, Fields } from '../model/fields.js';
import { Form, InputError, type Texts } from '../model/form.js';
import type { ScreenMap } from '../model/map.js';
import type { Pattern } from '../model/patterns.js';
import { type Marks, type RangeEnd, type Selection, selectionOf, selectMany, selectOne } from '../windows/selection.js';
import type { List } from '../windows/selection-panel.js';

export interface FileList<Item, Of extends Fields> extends List<Item, Of> {
  /** Refuses a file that is not of this kind. */
  find(file: FileId): Promise<Item>;
}

/** A DBID field and an FNR field on a screen, and what they ask for. */
interface FileCriteria {
  /** Left out where either holds a wildcard. */
  file?: FileId;
  texts: { dbid: string; fnr: string };
  /** For the cursor. */
  field: string;
  fill(file: FileId): void;
}

type PatternNames<Of extends Fields> = { [Name in keyof Of]: Of[Name] extends Field<Pattern<number>> ? Name : never };
type PatternName<Of extends Fields> = PatternNames<Of>[keyof Of] & string;

export function criteriaIn<Of extends Fields>(
  form: Form<Of>,
  dbid: PatternName<Of>,
  fnr: PatternName<Of>,
): FileCriteria {
  const [dbids, fnrs] = [form.value(dbid) as Pattern<number>, form.value(fnr) as Pattern<number>];
  return {
    file: dbids.wild || fnrs.wild ? undefined : { dbid: dbids.from, fnr: fnrs.from },
    texts: { dbid: form.text(dbid), fnr: form.text(fnr) },
    field: dbid,
    fill: (file) => form.set({ [dbid]: file.dbid, [fnr]: file.fnr } as Texts<Of>),
  };
}

/** A screen with a direct command's DBID and FNR in it, as if they had been typed there. */
export function formWith<Of extends Fields & Record<'dbid' | 'fnr', Field>>(
  map: ScreenMap<Of>,
  { dbid, fnr }: Parameters,
): Form<Of> {
  const form = new Form(map);
  if (dbid !== '') form.accept({ dbid, fnr });
  return form;
}

/** A wildcard among a direct command's parameters opens its window at once. */
export function hasWildcard({ text }: Parameters): boolean {
  return /[*<>]/.test(text);
}

export async function chooseMany<Item, Of extends Fields>(
  conversation: Conversation,
  list: FileList<Item, Of>,
  criteria: FileCriteria,
  choosing: Choosing,
  marks?: Marks,
): Promise<Selection<Item>> {
  if (criteria.file) return selectionOf([await find(list, criteria.file, criteria.field)]);
  // On an empty screen, PROCESS is more likely a slip than a wish to delete everything.
  if (choosing === 'process' && criteria.texts.dbid === '') {
    throw new InputError(inputMessages.missing({ label: 'The DBID', expects: '* to process all' }), criteria.field);
  }
  return selectMany(conversation, narrowed(list, criteria), choosing, marks);
}

/** What is chosen in the window replaces the wildcards on the screen. */
export async function chooseOne<Item extends { file: FileId }, Of extends Fields>(
  conversation: Conversation,
  list: FileList<Item, Of>,
  criteria: FileCriteria,
  choosing: Choosing,
  end?: RangeEnd,
): Promise<Item> {
  if (criteria.file) return find(list, criteria.file, criteria.field);
  const item = await selectOne(conversation, narrowed(list, criteria), choosing, end);
  criteria.fill(item.file);
  return item;
}

function narrowed<Item, Of extends Fields>(list: List<Item, Of>, { texts }: FileCriteria): List<Item, Of> {
  return { ...list, criteria: { dbid: texts.dbid || '*', fnr: texts.fnr || '*' } as Texts<Of> };
}

async function find<Item, Of extends Fields>(list: FileList<Item, Of>, file: FileId, field: string): Promise<Item> {
  try {
    return await list.find(file);
  } catch (error) {
    throw error instanceof DefinitionError ? new InputError(error.detail, field) : error;
  }
}
