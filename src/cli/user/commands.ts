import { type Command, command, jsonOption, type Parser } from '../syntax.js';

const named = (parser: Parser) =>
  parser.positional('name', { type: 'string', demandOption: true, describe: 'The user ID, of up to 8 characters' });

export const userCommands: Command[] = [
  command({
    usage: 'add <name>',
    summary: 'Define a user. From the first one on, etp serve asks for a sign-on',
    examples: {
      'etp user add OPER1': 'Ask for the password',
      'etp user add HEAD --privileged < password.txt': 'For another home, which may then use etp db add',
      'etp user add PAYROLL --certificate-only': 'For a program whose client certificate has this common name',
    },
    options: (parser) =>
      named(parser)
        .option('privileged', { type: 'boolean', describe: 'Allow definitions, loads and replication over ADATCP' })
        .option('certificate-only', { type: 'boolean', describe: 'Give the user no password' }),
    load: async () => (await import('./users.js')).runAdd,
  }),
  command({
    usage: 'list',
    summary: 'List the users',
    examples: { 'etp user list': 'Who has a password, and who is privileged', 'etp user list --json': 'For a script' },
    options: (parser) => parser.option('json', jsonOption),
    load: async () => (await import('./users.js')).runList,
  }),
  command({
    usage: 'password <name>',
    summary: "Set a user's password, and end that user's connections",
    examples: { 'etp user password OPER1': 'Ask for it, or read it from standard input' },
    options: named,
    load: async () => (await import('./users.js')).runPassword,
  }),
  command({
    usage: 'grant <name>',
    summary: 'Make a user privileged',
    examples: { 'etp user grant HEAD': 'Allow definitions, loads and replication over ADATCP' },
    options: named,
    load: async () => (await import('./users.js')).runGrant,
  }),
  command({
    usage: 'revoke <name>',
    summary: "Take a user's privilege away",
    examples: { 'etp user revoke HEAD': 'Leave only direct calls and the screens' },
    options: named,
    load: async () => (await import('./users.js')).runRevoke,
  }),
  command({
    usage: 'remove <name>',
    summary: "Remove a user, and end that user's connections",
    examples: { 'etp user remove OPER1': 'The profile in the administration file stays' },
    options: named,
    load: async () => (await import('./users.js')).runRemove,
  }),
];
