import {
  type Command,
  command,
  fileArgument,
  filesArgument,
  group,
  jsonOption,
  pathArgument,
  textOption,
  toFileId,
} from '../syntax.js';

export const recoveryCommands: Command[] = [
  command({
    usage: 'save <archive> [files..]',
    summary: 'Write a consistent copy of files while they are in use',
    examples: {
      'etp save monday.etp': 'All files of the home',
      'etp save - 10/11 | gzip > staff.etp.gz': 'One master, with its log',
    },
    options: (parser) =>
      parser
        .positional('archive', {
          type: 'string',
          demandOption: true,
          describe: 'The archive, or - for standard output',
        })
        .positional('files', filesArgument),
    load: async () => (await import('./save.js')).runSave,
  }),
  command({
    usage: 'restore <archive> [files..]',
    summary: 'Put files back as an archive has them',
    examples: {
      'etp restore monday.etp': 'All files of the archive',
      'etp restore monday.etp 20/11': 'One replicate, with its confirmation',
      'etp restore --check monday.etp': 'Only check the archive, and list its files',
    },
    options: (parser) =>
      parser
        .positional('archive', pathArgument('The archive'))
        .positional('files', filesArgument)
        .option('check', { type: 'boolean', describe: 'Change nothing' }),
    load: async () => (await import('./restore.js')).runRestore,
  }),
  group('rebuild', 'Make a lost master or administration file again, without an archive', [
    command({
      usage: 'master <file>',
      summary: 'Rebuild a master from a full replicate',
      examples: {
        'etp rebuild master 10/11': 'From the one that has got furthest',
        'etp rebuild master 10/11 --from 20/11': 'From this one',
      },
      options: (parser) =>
        parser
          .positional('file', fileArgument)
          .option('from', { ...textOption('The replicate'), coerce: toFileId })
          .option('replace', { type: 'boolean', describe: 'Give up transactions that only the master has' }),
      load: async () => (await import('./rebuild.js')).runRebuildMaster,
    }),
    command({
      usage: 'administration',
      summary: 'Define again the masters and replicates that the databases know',
      examples: { 'etp rebuild administration': 'Adds what is missing, and changes no definition' },
      options: (parser) => parser.option('identity', textOption('That of the lost file, if it was in another home')),
      load: async () => (await import('./rebuild.js')).runRebuildAdministration,
    }),
  ]),
  command({
    usage: 'history',
    summary: 'List what operators have changed, and when',
    examples: { 'etp history': 'Oldest first', 'etp history --json': 'The same for a script' },
    options: (parser) => parser.option('json', jsonOption),
    load: async () => (await import('./history.js')).runHistory,
  }),
];
