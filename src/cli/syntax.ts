import type { ArgumentsCamelCase, Argv } from 'yargs';
import { type FileId, isDbid, MAX_DBID, MAX_FNR, parseFileId } from '../adabas/file-id.js';
import { EXIT, type GlobalOptions, type Run } from './command.js';

/** A command with its arguments, ready to run. */
export interface Job {
  run: () => ReturnType<Run<never>>;
  failureStatus: number;
}

export type Parser = Argv<GlobalOptions>;

export const PARSING = {
  'dot-notation': false,
  'greedy-arrays': false,
  'parse-numbers': false,
  'parse-positional-numbers': false,
};

export interface Command {
  name: string;
  example: string;
  /** The commands under it, if it is a group. */
  members?: Command[];
  addTo(parser: Parser, choose: (job: Job) => void): void;
}

interface Syntax<Options> {
  /** As yargs writes it: `load <file> <data>`. */
  usage: string;
  summary: string;
  /** Whole command lines, each with what it does. The first also stands in the help of the level above. */
  examples: Record<string, string>;
  options?: (parser: Parser) => Argv<Options>;
  /** Imports the command's code, so that no other command waits for it. */
  load: () => Promise<Run<NoInfer<ArgumentsCamelCase<Options>>>>;
  /** The exit status after an error, if not 1. */
  failureStatus?: number;
}

// `load` is first checked before `options` has been inferred, and `never` lets it pass until then.
export function command<Options = never>(syntax: Syntax<Options> & { options: unknown }): Command;
export function command(syntax: Syntax<GlobalOptions> & { options?: undefined }): Command;
export function command<Options>(syntax: Syntax<Options>): Command {
  const { usage, summary, examples, options, load, failureStatus = EXIT.failure } = syntax;
  const [name = usage, ...positionals] = usage.split(' ');
  const build = (parser: Parser): Argv<Options> => {
    // Without this, yargs reads a positional `-` as an empty string.
    for (const word of positionals) if (!word.includes('..')) parser.nargs(word.slice(1, -1), 1);
    for (const [line, purpose] of Object.entries(examples)) parser.example(`# ${purpose}\n${line}`, '');
    return options?.(parser) ?? (parser as Argv<Options>);
  };
  return {
    name,
    example: Object.keys(examples)[0] ?? '',
    addTo: (parser, choose) =>
      parser.command(usage, summary, build, (given) =>
        choose({ run: async () => (await load())(given), failureStatus }),
      ),
  };
}

/** A word such as `file`, with commands under it. */
export function group(name: string, summary: string, commands: Command[]): Command {
  const names = commands.map((one) => one.name).join(', ');
  return {
    name,
    example: commands[0]?.example ?? '',
    members: commands,
    addTo: (parser, choose) =>
      parser.command(name, summary, (inner) =>
        addCommands(inner, commands, choose).demandCommand(1, `Name one of: ${names}`),
      ),
  };
}

export function addCommands(parser: Parser, commands: Command[], choose: (job: Job) => void): Parser {
  for (const one of commands) {
    one.addTo(parser, choose);
    parser.example(one.example, '');
  }
  return parser;
}

export function toFileId(text: string): FileId {
  const file = parseFileId(text);
  if (file !== undefined) return file;
  throw new Error(
    `'${text}' is no file. Write DBID/FNR, such as 10/11, with a DBID from 1 to ${MAX_DBID} other than 255 and an FNR from 1 to ${MAX_FNR}`,
  );
}

export function toDbid(text: string): number {
  if (/^\d+$/.test(text) && isDbid(Number(text))) return Number(text);
  throw new Error(`'${text}' is no DBID. Write a number from 1 to ${MAX_DBID} other than 255`);
}

export const fileArgument = { type: 'string', demandOption: true, coerce: toFileId, describe: 'DBID/FNR' } as const;

export const filesArgument = {
  type: 'string',
  array: true,
  coerce: (texts: string[]) => texts.map(toFileId),
  describe: 'DBID/FNR of each file, if not all',
} as const;

export function pathArgument(what: string) {
  return { type: 'string', demandOption: true, describe: `${what}, or - for standard input` } as const;
}

export function textOption(describe: string) {
  return { type: 'string', requiresArg: true, describe } as const;
}

export function choiceOption<const Choice extends string>(choices: Choice[], describe: string) {
  return { ...textOption(describe), choices, coerce: (text: string) => String(text).toLowerCase() as Choice } as const;
}

export const encodingOption = textOption('The encoding, where it is neither Unicode nor Windows-1252');

export const jsonOption = { type: 'boolean', describe: 'Print JSON' } as const;
