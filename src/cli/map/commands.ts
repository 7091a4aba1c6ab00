import type { Argv } from 'yargs';
import type { GlobalOptions } from '../command.js';
import {
  type Command,
  choiceOption,
  command,
  encodingOption,
  fileArgument,
  jsonOption,
  textOption,
  toDbid,
} from '../syntax.js';

const word = (describe: string) => ({ type: 'string', demandOption: true, describe }) as const;
const optionalWord = (describe: string) => ({ type: 'string', describe }) as const;
const words = (describe: string) => ({ type: 'string', array: true, default: [] as string[], describe }) as const;
const dbidArgument = { ...word('A DBID with an SQL URL'), coerce: toDbid } as const;
const replaceOption = { type: 'boolean', describe: 'Copy a replicate that exists anew' } as const;

function numberOption(describe: string) {
  const coerce = (text: string): number => {
    if (!/^\d{1,9}$/.test(text)) throw new Error(`'${text}' is no whole number`);
    return Number(text);
  };
  return { ...textOption(describe), coerce } as const;
}

const inFile = (parser: Argv<GlobalOptions>) =>
  parser.option('mapping', { ...textOption('The mapping file'), default: 'etp.map' });
const withDdms = (parser: Argv<GlobalOptions>) => inFile(parser).option('encoding', encodingOption);
const ofSchema = (parser: Argv<GlobalOptions>) => inFile(parser).positional('schema', word("The schema's name"));
const ofField = (parser: Argv<GlobalOptions>) => ofSchema(parser).positional('field', word('A long name or a column'));
const withOccurrences = (parser: Argv<GlobalOptions>) =>
  ofField(parser)
    .option('count', numberOption('How many occurrences'))
    .option('start', numberOption('The first of them'));
const withPlace = (parser: Argv<GlobalOptions>) =>
  ofSchema(parser)
    .option('table', textOption('A table of the schema'))
    .option('field', textOption('A field or column of the schema'))
    .conflicts('table', 'field');

const editing = () => import('./editing.js');
const showing = () => import('./showing.js');
const targets = () => import('./targets.js');

export const mapCommands: Command[] = [
  command({
    usage: 'create <ddm>',
    summary: 'Make a schema from a whole DDM',
    examples: {
      'etp map create EMPLOYEES': 'In etp.map, from the DDM folder',
      'etp map create EMPLOYEES --name staff --target 40': 'With another name, for one database',
    },
    options: (parser) =>
      withDdms(parser)
        .positional('ddm', word('Its name, or FILE:NAME'))
        .option('name', textOption('Of the schema and its root table'))
        .option('target', { ...textOption('The DBID that it is meant for'), coerce: toDbid }),
    load: async () => (await editing()).runCreate,
  }),
  command({
    usage: 'edit',
    summary: 'Edit the mapping on screens',
    examples: { 'etp map edit': 'Edit etp.map', 'etp map edit --mapping staff.map': 'Edit another file' },
    options: withDdms,
    load: async () => (await import('./screens.js')).runScreens,
  }),
  command({
    usage: 'field <ddm> <field> <dbid> <table> <column>',
    summary: 'Map one field onto a column that exists',
    examples: { 'etp map field EMPLOYEES NAME 40 people surname': 'The first field starts a schema for the table' },
    options: (parser) =>
      withDdms(parser)
        .positional('ddm', word('Its name, or FILE:NAME'))
        .positional('field', word('A long name'))
        .positional('dbid', dbidArgument)
        .positional('table', word('A table of that database'))
        .positional('column', word('A column of that table'))
        .option('schema', textOption('The schema that gets the field'))
        .option('index', textOption("The column for the occurrence's number")),
    load: async () => (await targets()).runField,
  }),
  command({
    usage: 'options',
    summary: "Show or set the tool's options",
    examples: { 'etp map options --ddm-folder ddms --extensions ".nsd;.txt"': 'Say where the DDMs are' },
    options: (parser) =>
      inFile(parser)
        .option('ddm-folder', textOption('Where the DDMs are'))
        .option('extensions', textOption('Those of DDM files, with ; between them'))
        .option('occurrences', numberOption('The default for MU fields and periodic groups'))
        .option('log-level', choiceOption(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'off'], 'Of the log')),
    load: async () => (await editing()).runOptions,
  }),
  command({
    usage: 'ddms [ddm]',
    summary: 'List the DDMs in the folder, or the fields of one',
    examples: { 'etp map ddms': 'Each with its file', 'etp map ddms EMPLOYEES': 'Its fields' },
    options: (parser) => withDdms(parser).positional('ddm', optionalWord('Its name, or FILE:NAME')),
    load: async () => (await showing()).runDdms,
  }),
  command({
    usage: 'targets',
    summary: 'List the SQL databases, with their replicates and mappings',
    examples: { 'etp map targets': 'Those that etp db add has named' },
    options: inFile,
    load: async () => (await targets()).runTargets,
  }),
  command({
    usage: 'tables <dbid> [table]',
    summary: "List a target's tables, or the columns of one",
    examples: { 'etp map tables 40': 'Its tables', 'etp map tables 40 people': 'The columns of one' },
    options: (parser) => inFile(parser).positional('dbid', dbidArgument).positional('table', optionalWord('A table')),
    load: async () => (await targets()).runTables,
  }),
  command({
    usage: 'show [schema] [field]',
    summary: 'List the schemas, or show the properties of a schema or field',
    examples: { 'etp map show EMPLOYEES': 'With its tables and columns', 'etp map show EMPLOYEES LANG': 'One field' },
    options: (parser) =>
      inFile(parser).positional('schema', optionalWord('A schema')).positional('field', optionalWord('A field of it')),
    load: async () => (await showing()).runShow,
  }),
  command({
    usage: 'rename <schema> <name>',
    summary: 'Rename a schema, a table or a column',
    examples: {
      'etp map rename EMPLOYEES staff': 'The schema, and with it its tables',
      'etp map rename EMPLOYEES --field NAME surname': "A field's column",
    },
    options: (parser) => withPlace(parser).positional('name', word('The new name')),
    load: async () => (await editing()).runRename,
  }),
  command({
    usage: 'delete <schema>',
    summary: 'Delete a schema, a table or a field from the mapping',
    examples: { 'etp map delete EMPLOYEES --table employees_income': 'No database is touched' },
    options: withPlace,
    load: async () => (await editing()).runDelete,
  }),
  command({
    usage: 'flatten <schema> <field>',
    summary: "Put a field's or group's occurrences in columns",
    examples: { 'etp map flatten EMPLOYEES LANG --count 3': 'Columns lang_1 to lang_3' },
    options: withOccurrences,
    load: async () => (await editing()).runFlatten,
  }),
  command({
    usage: 'unflatten <schema> <field>',
    summary: 'Put them in a table again',
    examples: { 'etp map unflatten EMPLOYEES LANG': 'A row for each value' },
    options: ofField,
    load: async () => (await editing()).runUnflatten,
  }),
  command({
    usage: 'occurrences <schema> <field>',
    summary: 'Set the occurrences that the GFB reads',
    examples: { 'etp map occurrences EMPLOYEES LEAVE-BOOKED --count 10': 'AX1-10 and AY1-10' },
    options: withOccurrences,
    load: async () => (await editing()).runOccurrences,
  }),
  command({
    usage: 'redefine <schema> <field> [parts..]',
    summary: 'Split a field into several columns',
    examples: {
      'etp map redefine EMPLOYEES PERSONNEL-ID division:A2 FILLER:2 serial:N4': 'Two columns, with a gap',
      'etp map redefine EMPLOYEES PERSONNEL-ID': 'Undo that',
    },
    options: (parser) => ofField(parser).positional('parts', words('COLUMN:[FORMAT]LENGTH[.DECIMALS][@OFFSET]')),
    load: async () => (await editing()).runRedefine,
  }),
  command({
    usage: 'key <schema> [fields..]',
    summary: 'Set the primary key',
    examples: { 'etp map key EMPLOYEES NAME PERSONNEL-ID': 'In this order', 'etp map key EMPLOYEES': 'The ISN again' },
    options: (parser) => ofSchema(parser).positional('fields', words('Long names or columns')),
    load: async () => (await editing()).runKey,
  }),
  command({
    usage: 'gfb <schema>',
    summary: 'Print the global format buffer',
    examples: { 'etp map gfb EMPLOYEES > employees.gfb': 'One line' },
    options: ofSchema,
    load: async () => (await showing()).runGfb,
  }),
  command({
    usage: 'gfft <schema>',
    summary: "Print the global format buffer's field table",
    examples: { 'etp map gfft EMPLOYEES': 'As a table', 'etp map gfft EMPLOYEES --json': 'For a script' },
    options: (parser) => ofSchema(parser).option('json', jsonOption),
    load: async () => (await showing()).runGfft,
  }),
  command({
    usage: 'ddl <schema>',
    summary: 'Print the statements that create the tables',
    examples: { 'etp map ddl EMPLOYEES --dialect mysql': 'It does not connect' },
    options: (parser) =>
      ofSchema(parser).option(
        'dialect',
        choiceOption(['postgres', 'mysql', 'sqlite'], "By default the target's, or else postgres"),
      ),
    load: async () => (await targets()).runDdl,
  }),
  command({
    usage: 'attach <file> <schema>',
    summary: 'Give a replicate a copy of a schema',
    examples: {
      'etp map attach 40/11 EMPLOYEES': 'Before ADD REPLICATE 40/11',
      'etp map attach 40/11 EMPLOYEES --replace': 'After the schema has changed',
    },
    options: (parser) => ofSchema(parser).positional('file', fileArgument).option('replace', replaceOption),
    load: async () => (await targets()).runAttach,
  }),
  command({
    usage: 'detach <file>',
    summary: 'Let a replicate do without a mapping',
    examples: { 'etp map detach 40/11 --replace': "Its tables follow from the master's fields again" },
    options: (parser) => inFile(parser).positional('file', fileArgument).option('replace', replaceOption),
    load: async () => (await targets()).runAttach,
  }),
];
