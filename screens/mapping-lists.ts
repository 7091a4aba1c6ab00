import { type Field, output, text } from '../src/dialog/model/fields.js';
import { commonKeys } from '../src/dialog/model/functions.js';
import { map, type ScreenMap } from '../src/dialog/model/map.js';

export const MAPPING_BANNER = '***** DATA MAPPING TOOL *****';

export type ListFields = Record<'subject' | 'code' | 'name', Field<string>>;

/** A full screen of lines to mark. They follow its headings, which also give the columns' places. */
export interface MarkingMap<Code extends string, More = unknown> extends ScreenMap<ListFields & More> {
  codes: Code[];
  /** What each code does, for help. */
  legend: string[];
  headings: string;
}

interface Drawing<Code extends string, More> {
  title: string;
  help: string;
  /** A word for the legend, and a sentence for help. The first is what Enter does with the cursor on a line. */
  codes: Record<Code, [word: string, purpose: string]>;
  /** With two blanks or more between them. */
  headings: string;
  more?: { layout: string; fields: More };
}

const MARKING =
  'Type a code in front of any lines, and press Enter. Or fill in Code and Name, as a deck does. A name alone turns ' +
  'to its page, and PF5 reads the list again. A value that is cut short ends in >.';

function markingMap<Code extends string, More extends Record<string, Field> = Record<never, Field>>(
  drawing: Drawing<Code, More>,
): MarkingMap<Code, More> {
  const { title, help, headings, more } = drawing;
  const entries = Object.entries<[string, string]>(drawing.codes);
  const legend = entries.map(([code, [, purpose]]) => `${code} .. ${purpose}`);
  const words = entries.map(([code, [word]]) => `${code} ${word}`.padEnd(15));
  const lines = [
    '_'.repeat(79),
    words.slice(0, 5).join('').trimEnd(),
    ...(more ? [] : [words.slice(5).join('').trimEnd()]),
    `Code _  Name ${'_'.repeat(64)}`,
    ...(more ? [more.layout] : []),
    `  ${headings}`,
  ];
  const fields = {
    subject: output(),
    code: text({ label: 'Code', help: 'What to do with the line that Name gives.' }),
    name: text({ label: 'Name', help: 'The name on a line of any page.' }, { verbatim: true }),
    ...(more?.fields as More),
  };
  const screen = map({
    ...{ title, banner: MAPPING_BANNER, help: [help, MARKING], keys: commonKeys, ownKeys: { 5: 'Refr' } },
    ...{ top: 3, layout: lines.map((line) => `\n ${line}`).join(''), fields },
  });
  return { ...screen, codes: Object.keys(drawing.codes) as Code[], legend, headings };
}

export const ddmList = markingMap({
  title: 'DDMs',
  help: 'The DDMs in the folder that the options name. Write FILE:NAME where two files have the name.',
  codes: {
    F: ['Fields', 'Lists its fields, to map single ones'],
    C: ['Create schema', 'Makes a schema from all of it'],
  },
  headings: 'DDM                               File                            DBID   FNR',
});

export const ddmFieldList = markingMap({
  title: 'Fields of a DDM',
  help: 'Mark fields with M to map them onto tables that exist. Start with a field of the root table.',
  codes: { M: ['Map onto a column', 'Asks for a target and a table, and then for the column of each marked field'] },
  headings: 'L  SN  Field                             Format   Kind',
});

const TARGETS = 'DBID   URL';
const COLUMNS = 'Column                                  Type                            Null';

export const targetList = markingMap({
  title: 'Targets',
  help: 'The SQL databases that etp db add has named. No password is ever shown.',
  codes: {
    T: ['Tables', 'Lists its tables as they are now'],
    R: ['Replicates', 'Lists its replicates and their schemas'],
  },
  headings: TARGETS,
});

export const tableList = markingMap({
  title: 'Tables of a target',
  help: 'The tables that the database has now.',
  codes: { C: ['Columns', 'Lists its columns'] },
  headings: 'Table',
});

export const columnList = markingMap({
  title: 'Columns of a table',
  help: 'The columns that the table has now.',
  codes: { P: ['Properties', 'Shows its name and type in full'] },
  headings: COLUMNS,
});

export const replicateList = markingMap({
  title: 'Replicates of a target',
  help: 'A replicate keeps the copy of a schema that it was given, whatever becomes of the mapping.',
  codes: { A: ['Attach', 'Gives it another schema, or none'] },
  headings: 'Replicate    Schema',
});

export const targetChoice = markingMap({
  title: 'Select a target',
  help: 'The database that has the tables for the marked fields.',
  codes: { S: ['Select', 'Lists its tables'] },
  headings: TARGETS,
});

export const tableChoice = markingMap({
  title: 'Select a table',
  help: 'A root table needs a column isn. An MU field or a periodic group needs a table of its own.',
  codes: { S: ['Select', 'Lists its columns'] },
  headings: 'Table',
});

export const columnChoice = markingMap({
  title: 'Select a column',
  help: 'Select the column for the field in the first line. The next field follows. EXIT leads to another table.',
  codes: { S: ['Select', 'Maps the field onto it'] },
  headings: COLUMNS,
  more: {
    layout: 'Schema ________________________________  Index column _______________________',
    fields: {
      schema: text(
        {
          label: 'Schema',
          help: 'The schema that gets the field. If empty, the one that has the table, or a new one.',
        },
        { verbatim: true },
      ),
      index: text(
        { label: 'Index column', help: "The column for an occurrence's number, if it is not <name>_index." },
        { verbatim: true },
      ),
    },
  },
});

export const schemaList = markingMap({
  title: 'Schemas',
  help: 'Each change is saved in the mapping at once. No database changes until a schema is attached.',
  codes: {
    F: ['Fields', 'Lists its fields'],
    T: ['Tables', 'Lists its tables'],
    P: ['Properties', 'Shows its properties and all its columns'],
    R: ['Rename', 'Renames it, with the tables that are named after it'],
    D: ['Delete', 'Deletes it from the mapping'],
    K: ['Key', 'Sets the fields of the key, and their order'],
    G: ['Generate', 'Generates the GFB, the GFFT and the DDL'],
    A: ['Attach', 'Gives a replicate a copy of it'],
  },
  headings: 'Schema                            DDM                               Target',
});

export const schemaTableList = markingMap({
  title: 'Tables of a schema',
  help: 'The root table, and one for each MU field and periodic group that is not flattened.',
  codes: {
    C: ['Columns', 'Shows its columns'],
    R: ['Rename', 'Renames it'],
    D: ['Delete', 'Deletes it from the mapping, with its fields and the tables below it'],
  },
  headings: 'Table                                     Parent                     Columns',
});

export const schemaFieldList = markingMap({
  title: 'Fields of a schema',
  help: 'Occurs has the first and last occurrence, with F if they are flattened. Key has the place in the key.',
  codes: {
    P: ['Properties', 'Shows its properties'],
    R: ['Rename', 'Renames its column'],
    D: ['Delete', 'Deletes it from the mapping. A group goes with its members'],
    F: ['Flatten', 'Puts its occurrences in columns'],
    U: ['Unflatten', 'Puts them in a table again'],
    O: ['Occurrences', 'Sets the occurrences that the GFB reads'],
    E: ['Redefine', 'Splits it into several columns, or undoes that'],
    K: ['Into key', 'Adds it at the end of the key'],
    X: ['Out of key', 'Takes it out of the key'],
  },
  headings: 'L  SN  Field                Type  Format  Column                Occurs   Key',
});
