import { type Command, command, jsonOption, toDbid } from './syntax.js';

const dbidArgument = { type: 'string', demandOption: true, coerce: toDbid, describe: 'The DBID in this home' } as const;

export const dbCommands: Command[] = [
  command({
    usage: 'add <dbid> <url>',
    summary: 'Make a DBID stand for a database elsewhere',
    examples: {
      'etp db add 20 adatcp://branch.example:49152': 'The database that etp serve --adatcp offers there',
      'etp db add 40 postgres://etp@db.example/staff': 'For replicates as tables; or mysql://..., or sqlite:FILE',
      'etp db add 50 nats://one.example,two.example/ETP': 'For replicates in a JetStream stream',
      'etp db add 20 adatcps://HEAD@branch.example?ca=ca.pem --ask-password': 'With TLS, as user HEAD there',
      'etp db add 20 adatcp://new.example:49152 --replace': 'After it has moved',
    },
    options: (parser) =>
      parser
        .positional('dbid', dbidArgument)
        .positional('url', { type: 'string', demandOption: true, describe: 'Where it is' })
        .option('replace', { type: 'boolean', describe: 'Change the URL of a DBID that is remote already' })
        .option('ask-password', { type: 'boolean', describe: "Ask for the URL's password, or read standard input" }),
    load: async () => (await import('./db.js')).runAdd,
  }),
  command({
    usage: 'list',
    summary: 'List the remote DBIDs',
    examples: { 'etp db list': 'Each with its URL', 'etp db list --json': 'The same for a script' },
    options: (parser) => parser.option('json', jsonOption),
    load: async () => (await import('./db.js')).runList,
  }),
  command({
    usage: 'remove <dbid>',
    summary: 'Forget where a DBID is',
    examples: { 'etp db remove 20': 'The database itself stays as it is' },
    options: (parser) => parser.positional('dbid', dbidArgument),
    load: async () => (await import('./db.js')).runRemove,
  }),
];
