import {
  type About,
  choice,
  dbid,
  type Field,
  fnr,
  name,
  output,
  printer,
  text,
  yesNo,
} from '../src/dialog/model/fields.js';
import { commonKeys, pagingKeys } from '../src/dialog/model/functions.js';
import { map } from '../src/dialog/model/map.js';
import { parseNumber } from '../src/dialog/model/patterns.js';
import { MAPPING_BANNER as banner } from './mapping-lists.js';

const SAVES = 'Enter saves the change in the mapping and returns. CANCEL leaves the mapping as it is.';

const verbatim = (label: string, help: string): Field<string> => text({ label, help }, { verbatim: true });

/** Which numbers make sense is for the mapping to say. */
function whole(about: About): Field<number> {
  return { ...about, numeric: true, expects: 'a whole number', parse: (typed) => parseNumber(typed, 0, 99_999) };
}

/** Null where it is left empty. */
function optional<Value>(field: Field<Value>): Field<Value | null> {
  return { ...field, expects: `${field.expects}, or nothing`, parse: (typed) => (typed ? field.parse(typed) : null) };
}

export const mappingMenu = map({
  title: 'Mapping menu',
  banner,
  help: [
    'A schema says how the fields of a DDM become tables and columns. A mapping is a file of schemas.',
    'Start with D, and make a schema from a DDM. S changes it, and A gives it to a replicate.',
  ],
  top: 5,
  layout: `
              Code  Function

               D    DDMs and their fields
               T    Targets, with their tables and replicates
               S    Schemas
               A    Attach a schema to a replicate
               O    Options
               .    Exit

    Code ..... _
    Mapping .. ________________________________________________________________`,
  fields: {
    code: optional(choice({ label: 'Code', help: 'The function.' }, ['D', 'T', 'S', 'A', 'O', '.'])),
    mapping: verbatim('Mapping', "The name of a mapping in the home's mappings folder. A new name starts a new one."),
  },
});

export const mappingOptions = map({
  title: 'Mapping options',
  banner,
  help: [SAVES],
  top: 6,
  layout: `
 DDM folder ........... _______________________________________________________
 DDM file extensions .. _______________________________________________________

 Default occurrences .. _____
 Log level ............ _____ (TRACE, DEBUG, INFO, WARN, ERROR, FATAL, OFF)`,
  fields: {
    ddmFolder: verbatim('DDM folder', "Where the DDMs are, starting from the mapping's own folder, which is a dot."),
    extensions: verbatim('Extensions', 'Those of the files that hold DDMs, with ; between them.'),
    occurrences: whole({ label: 'Occurrences', help: 'What a new schema gives each MU field and periodic group.' }),
    logLevel: text({ label: 'Log level', help: "How much goes into the home's logs/MT-log.txt." }),
  },
});

export const createSchema = map({
  title: 'Create a schema',
  banner,
  help: ['Makes a root table, and one more for each MU field and periodic group.', SAVES],
  top: 6,
  layout: `
 _______________________________________________________________________________

 Schema name .. ________________________________
 Target DBID .. _____`,
  fields: {
    subject: output(),
    name: verbatim('Schema name', "It names the root table too. If empty, it is the DDM's name."),
    target: optional(dbid({ label: 'Target', help: 'The database that it is meant for, whose dialect its DDL has.' })),
  },
});

export const rename = map({
  title: 'Rename',
  banner,
  help: [SAVES],
  top: 6,
  layout: `
 _______________________________________________________________________________

 New name .. _______________________________________________________________`,
  fields: { subject: output(), name: verbatim('New name', 'It keeps its letter case.') },
});

function occurrencesMap(title: string, help: string) {
  return map({
    title,
    banner,
    help: [help, SAVES],
    top: 6,
    layout: `
 _______________________________________________________________________________

 Number of occurrences .. _____
 First occurrence ....... _____`,
    fields: {
      subject: output(),
      count: whole({ label: 'Number of occurrences', help: 'How many are taken.' }),
      start: whole({ label: 'First occurrence', help: 'It counts from 1.' }),
    },
  });
}

export const flatten = occurrencesMap('Flatten', 'Each of these occurrences gets a column. Any other gives a warning.');
export const occurrences = occurrencesMap('Occurrences', 'The GFB reads these. A table of its own always gets all.');

export const GRID_ROWS = 12;

/** Equal lines of fields, whose names end in the line's number. */
function gridMap(drawing: {
  title: string;
  help: string;
  headings: string;
  line: string;
  cells: Record<string, Field>;
}) {
  const { title, help, headings, line, cells } = drawing;
  const numbered = (_: unknown, row: number) => Object.entries(cells).map(([cell, field]) => [cell + row, field]);
  const fields: Record<string, Field> = {
    subject: output(),
    ...Object.fromEntries(Array.from({ length: GRID_ROWS }, numbered).flat()),
  };
  const layout = `\n ${'_'.repeat(79)}\n\n ${headings}${`\n ${line}`.repeat(GRID_ROWS)}`;
  const keys = [...commonKeys, ...pagingKeys];
  return {
    ...map({ title, banner, help: [help, 'PF8 gives more lines.', SAVES], keys, top: 4, layout, fields }),
    cells,
  };
}

export const redefine = gridMap({
  title: 'Redefine a field',
  help: 'Each line is a part, and becomes a column. Erase a name to drop its part, and all to undo the redefinition.',
  headings: 'Column, or FILLER                               Format  Length  Dec  Offset',
  line: '______________________________________________  _       _____   __   _____',
  cells: {
    column: verbatim('Column', "The part's column. FILLER leaves a gap."),
    letter: name(
      { label: 'Format', help: "If empty, the field's own. D is a Natural date in 4 bytes, or YYYYMMDD in 8." },
      /^[ABDFILNPT]$/,
      'A, B, D, F, I, L, N, P or T',
    ),
    length: whole({ label: 'Length', help: 'In bytes, and in text in characters.' }),
    decimals: optional(whole({ label: 'Decimals', help: 'Of an N or P part: the digits after the point.' })),
    offset: optional(whole({ label: 'Offset', help: 'It counts from 0. If empty, the part follows the one before.' })),
  },
});

export const key = gridMap({
  title: 'Primary key',
  help: 'Several fields make a composite key. Erase a name to take it out. With none, the ISN is the key.',
  headings: 'Order  Field',
  line: '___    _______________________________________________________________',
  cells: {
    order: optional(whole({ label: 'Order', help: 'The lowest comes first in the key, and an empty one last.' })),
    field: verbatim('Field', 'Its long name, its column or its short name.'),
  },
});

export const generate = map({
  title: 'Generate',
  banner,
  help: ['Shows or prints what follows from the schema. It connects to no database.'],
  top: 6,
  layout: `
 _______________________________________________________________________________

 Global format buffer (GFB) .. _ (Y/N)
 Its field table (GFFT) ...... _ (Y/N)
 CREATE statements (DDL) ..... _ (Y/N)

 SQL dialect ................. ________ (POSTGRES, MYSQL, SQLITE)
 Printer name ................ ________`,
  fields: {
    subject: output(),
    gfb: yesNo({ label: 'GFB', help: 'The format buffer that reads all fields of the schema.' }, 'Y'),
    gfft: yesNo({ label: 'GFFT', help: 'A line for each field. A screen shows it in two halves.' }, 'Y'),
    ddl: yesNo({ label: 'DDL', help: 'The statements that create the tables.' }, 'Y'),
    dialect: optional(
      choice({ label: 'SQL dialect', help: "If empty, that of the schema's target, or else POSTGRES." }, [
        'POSTGRES',
        'MYSQL',
        'SQLITE',
      ]),
    ),
    printer: printer(),
  },
});

const replicate = { label: 'Replicate', help: 'A replicate in an SQL database, which may still be to be added.' };

export const attach = map({
  title: 'Attach a schema to a replicate',
  banner,
  help: ['Enter stores a copy of the schema, as it is now, in the administration file.'],
  top: 6,
  layout: `
                    DBID      FNR
 Replicate ....... ______   ______

 Schema .......... ________________________________
 Copy it anew .... _ (Y/N)`,
  fields: {
    dbid: dbid(replicate),
    fnr: fnr(replicate),
    schema: verbatim('Schema', "A schema of this mapping. If empty, the tables follow from the master's fields again."),
    replace: yesNo(
      { label: 'Copy it anew', help: 'A replicate that exists needs Y. Its tables are then dropped or emptied.' },
      'N',
    ),
  },
});
