import {
  type Command,
  command,
  encodingOption,
  group,
  jsonOption,
  PARSING,
  pathArgument,
  textOption,
} from '../syntax.js';
import { toLogPath } from './options.js';

export const PRILOG_HELP = `Parameters. A list in parentheses needs quotes in a shell; the parentheses can be left out.
  CLOGLAYOUT=5|8               Refuse a log in the other layout
  FIELDS=(item,...)            LIST ACBX FB RB SB VB IB MB VERB
  DIMENSIONS=(columns[,rows])  80, 133 or 163 columns, or OLD
  CLASS=(class,...)            CONTROL FIND READ UPDATE BULK
  COMMAND=(code,...)           Such as L1 or APPLY
  DATE=(start,end)             Each dd-mmm-yyyy[:hh:mm:ss], or left out
  FILE=(n,n-m,...)  RESPONSE=(n,n-m,...)  RECORDS=n-m  LOGIN_ID=name  USER_ID=name

PRILOGC's letters, as in -cfr -d=133,60
  a Additions   b verbose   c control block   f r s v n format, record, search, value, ISN buffer
  l or 8 163 columns   t traditional format   d=columns[,rows]   h help`;

export const prilogCommand = command({
  usage: 'prilog <log> [parameters..]',
  summary: 'Print a command log',
  examples: {
    'etp prilog calls.clog RESPONSE=17': 'The calls that got response 17',
    'etp prilog calls.clog CLASS=FIND,UPDATE FIELDS=FB,RB DIMENSIONS=80': 'With their buffers, in 80 columns',
    'etp prilog calls.clog --summary': 'Counts, response codes and durations',
  },
  options: (parser) =>
    parser
      // PRILOGC's letters are parameters, although they look like options.
      .parserConfiguration({ ...PARSING, 'unknown-options-as-args': true })
      .positional('log', pathArgument('The command log'))
      .positional('parameters', { type: 'string', array: true, describe: 'See below' })
      .option('cards', textOption('A file of control cards, or - for standard input'))
      .option('encoding', encodingOption)
      .option('json', { ...jsonOption, describe: 'Print JSON, one object a line' })
      .option('summary', { type: 'boolean', describe: 'Print figures by command, file and user' })
      .option('follow', { type: 'boolean', describe: 'Go on printing as the log grows, until Ctrl-C' })
      .option('all', { type: 'boolean', describe: 'Start with the earlier files that rotation has left' })
      .epilogue(PRILOG_HELP),
  load: async () => (await import('./prilog.js')).runPrilog,
});

const serverOption = {
  ...textOption("The server's process ID, if the home has several"),
  coerce(text: string): number {
    if (/^\d+$/.test(text)) return Number(text);
    throw new Error(`--server takes a process ID, not '${text}'`);
  },
};

export const clogCommand: Command = group('clog', "Switch a running server's command log", [
  command({
    usage: 'on <file>',
    summary: 'Start the log, or move it to another file',
    examples: { 'etp clog on calls.clog --clog-buffers FB,SB': 'With format and search buffers' },
    options: (parser) =>
      parser
        .positional('file', { type: 'string', demandOption: true, coerce: toLogPath, describe: 'The command log' })
        .option('server', serverOption),
    load: async () => (await import('./switch.js')).runOn,
  }),
  command({
    usage: 'off',
    summary: 'Stop the log',
    examples: { 'etp clog off': 'The file is complete when this returns' },
    options: (parser) => parser.option('server', serverOption),
    load: async () => (await import('./switch.js')).runOff,
  }),
  command({
    usage: 'status',
    summary: 'Show where each server logs',
    examples: { 'etp clog status': 'Also says why a log has stopped' },
    options: (parser) => parser.option('server', serverOption),
    load: async () => (await import('./switch.js')).runShow,
  }),
]);
