import { clogCommand, prilogCommand } from './clog/commands.js';
import { dbCommands } from './db-commands.js';
import { fileCommands } from './file/commands.js';
import { followCommand, publishCommand } from './follow-commands.js';
import { mapCommands } from './map/commands.js';
import { recoveryCommands } from './recovery/commands.js';
import { serveCommand } from './serve-command.js';
import { type Command, command, encodingOption, filesArgument, group, jsonOption, pathArgument } from './syntax.js';
import { userCommands } from './user/commands.js';

/** In the order of `etp --help`. */
export const commands: Command[] = [
  command({
    usage: 'demo',
    summary: 'Fill an empty home with the demo, and open the utility',
    examples: { 'etp demo': 'Try it out', 'etp demo --home /tmp/demo | cat': 'Replicate, and print the x-ref' },
    load: async () => (await import('./demo.js')).runDemo,
  }),
  command({
    usage: 'batch <deck>',
    summary: "Run a deck through the utility's screens",
    examples: { 'etp batch replicate.txt': 'Ends with condition code 0, 4 after a warning or 8 after an error' },
    options: (parser) => parser.positional('deck', pathArgument('The deck')).option('encoding', encodingOption),
    load: async () => (await import('./batch.js')).runBatch,
    failureStatus: 8,
  }),
  group('file', 'Define, list, load, unload and remove files', fileCommands),
  command({
    usage: 'apply <transactions>',
    summary: 'Run transactions, one JSON object a line',
    examples: {
      'etp apply changes.jsonl': 'Print a line for each transaction once it is durable',
      'producer | etp apply -': 'Run them as they arrive',
    },
    options: (parser) =>
      parser.positional('transactions', pathArgument('A file of transactions')).option('encoding', encodingOption),
    load: async () => (await import('./apply.js')).runApply,
  }),
  command({
    usage: 'status',
    summary: "Show each replicate's state and lag",
    examples: { 'etp status': 'A tree of masters, logs and replicates', 'etp status --json': 'The same for a script' },
    options: (parser) => parser.option('json', jsonOption),
    load: async () => (await import('./status.js')).runStatus,
  }),
  command({
    usage: 'monitor',
    summary: 'Watch replicates, logs, tasks and users',
    examples: { 'etp monitor': 'A live view, until q', 'etp monitor | cat': 'Print all of it once' },
    load: async () => (await import('./monitor/run.js')).runMonitor,
  }),
  group('db', 'Name databases on other machines', dbCommands),
  command({
    usage: 'verify [files..]',
    summary: 'Compare each replicate with its master, and each file with its descriptors',
    examples: {
      'etp verify': 'Exits with 1 on a difference',
      'etp verify --repair 20/11': 'Mend one replicate, or copy it again',
    },
    options: (parser) =>
      parser.positional('files', filesArgument).option('repair', { type: 'boolean', describe: 'Mend what differs' }),
    load: async () => (await import('./verify.js')).runVerify,
  }),
  ...recoveryCommands,
  group('map', 'Design how a DDM becomes tables, and generate its GFB, GFFT and DDL', mapCommands),
  serveCommand,
  followCommand,
  publishCommand,
  group('user', 'Define who may sign on to etp serve', userCommands),
  prilogCommand,
  clogCommand,
];
