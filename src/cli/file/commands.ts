import {
  type Command,
  choiceOption,
  command,
  encodingOption,
  fileArgument,
  jsonOption,
  type Parser,
  pathArgument,
  textOption,
} from '../syntax.js';

const definitionOptions = (parser: Parser) =>
  parser
    .positional('file', fileArgument)
    .positional('source', pathArgument('The definition'))
    .option('ddm', textOption('A DDM that adds long names, decimals and dates to an FDT'))
    .option('name', textOption('Which DDM to take, where a file holds several'))
    .option('encoding', encodingOption);

export const fileCommands: Command[] = [
  command({
    usage: 'define <file> <source>',
    summary: 'Define a file from an FDT, a DDM or a SYSTRANS file',
    examples: {
      'etp file define 10/11 EMPLOYEES.NSD': 'From a DDM',
      'etp file define 10/11 emp.fdt --ddm EMPLOYEES.NSD': 'From an FDT, with the long names of a DDM',
      'etp file define 10/12 all.systrans --name VEHICLES': 'From one DDM of several',
    },
    options: definitionOptions,
    load: async () => (await import('./define.js')).runDefine,
  }),
  command({
    usage: 'alter <file> <source>',
    summary: 'Add fields or descriptors to a file that is in use',
    examples: {
      'etp file alter 10/11 emp.fdt --ddm EMPLOYEES.NSD': 'From its whole definition, with the new fields at the end',
    },
    options: definitionOptions,
    load: async () => (await import('./define.js')).runAlter,
  }),
  command({
    usage: 'fields <file>',
    summary: "Show a file's field table",
    examples: { 'etp file fields 10/11': 'As a table', 'etp file fields 10/11 --json': 'For a script' },
    options: (parser) => parser.positional('file', fileArgument).option('json', jsonOption),
    load: async () => (await import('./fields.js')).runFields,
  }),
  command({
    usage: 'list',
    summary: 'List the files with their roles and counts',
    examples: { 'etp file list': 'All files of all databases' },
    load: async () => (await import('./list.js')).runList,
  }),
  command({
    usage: 'load <file> <data>',
    summary: 'Add records from JSON Lines, a JSON array or CSV',
    examples: {
      'etp file load 10/11 staff.jsonl': 'Add all the records or, on any error, none',
      'etp file load 10/11 staff.csv --decimal comma --date-order dmy': 'Settle what 1.234 and 01/02/2024 mean',
    },
    options: (parser) =>
      parser
        .positional('file', fileArgument)
        .positional('data', pathArgument('The records'))
        .option('encoding', encodingOption)
        .option('decimal', choiceOption(['point', 'comma'], 'The decimal mark in CSV'))
        .option('date-order', choiceOption(['dmy', 'mdy'], 'Whether day or month comes first in CSV')),
    load: async () => (await import('./load.js')).runLoad,
  }),
  command({
    usage: 'unload <file>',
    summary: 'Write all records in ISN order',
    examples: {
      'etp file unload 10/11 > staff.jsonl': 'As JSON Lines',
      'etp file unload 10/11 --format csv --long-names > staff.csv': 'For a spreadsheet',
    },
    options: (parser) =>
      parser
        .positional('file', fileArgument)
        .option('format', { ...choiceOption(['jsonl', 'csv'], 'The output format'), default: 'jsonl' })
        .option('long-names', { type: 'boolean', describe: "Use the DDM's field names" }),
    load: async () => (await import('./unload.js')).runUnload,
  }),
  command({
    usage: 'drop <file>',
    summary: 'Remove a file with its records',
    examples: { 'etp file drop 10/11': 'Remove a file that has no role in replication' },
    options: (parser) => parser.positional('file', fileArgument),
    load: async () => (await import('./remove.js')).runDrop,
  }),
  command({
    usage: 'refresh <file>',
    summary: "Remove a file's records and keep its definition",
    examples: { 'etp file refresh 10/11': 'Empty the file' },
    options: (parser) => parser.positional('file', fileArgument),
    load: async () => (await import('./remove.js')).runRefresh,
  }),
  command({
    usage: 'unprotect <file>',
    summary: 'Remove the password that a file had as a replicate',
    examples: { 'etp file unprotect 20/11': 'Let every program update it again' },
    options: (parser) => parser.positional('file', fileArgument),
    load: async () => (await import('./remove.js')).runUnprotect,
  }),
];
