import { type FileId, isFnr } from '../adabas/file-id.js';
import type { KeyRange } from '../etp/definitions.js';
import { command, filesArgument, textOption, toFileId } from './syntax.js';

export interface FollowedFile {
  file: FileId;
  source?: FileId;
}

/** Without a file, it is for each that is named with its source. */
export interface FileRange extends KeyRange {
  file?: FileId;
}

function toFollowedFile(text: string): FollowedFile {
  const at = text.indexOf('=');
  return at < 0
    ? { file: toFileId(text) }
    : { file: toFileId(text.slice(0, at)), source: toFileId(text.slice(at + 1)) };
}

function toRange(text: string): FileRange {
  const [, file, start = '', end = start] = /^(?:(\d+\/\d+)=)?(.*?)(?:\.\.(.*))?$/s.exec(text) ?? [];
  if (start.trim() === '' || end.trim() === '') throw new Error(`'${text}' is no range. Write a value or START..END`);
  return { file: file === undefined ? undefined : toFileId(file), start, end };
}

function toFnr(text: string): number {
  if (/^\d+$/.test(text) && isFnr(Number(text))) return Number(text);
  throw new Error(`'${text}' is no file number`);
}

export const followCommand = command({
  usage: 'follow [files..]',
  summary: 'Keep files current from the replicates in a stream',
  examples: {
    'etp follow 20/11=50/11': 'Keep 20/11 equal to file 11 of the stream that DBID 50 names, until stopped',
    'etp follow 20/11=50/11 --range D --range F..GB': 'Only the records with these distribution keys',
    'etp follow --until-current': 'Catch up with all that this home follows, and end',
    'etp follow --end 20/11': 'Make it an ordinary file again',
  },
  options: (parser) =>
    parser
      .positional('files', {
        ...filesArgument,
        coerce: (texts: string[]) => texts.map(toFollowedFile),
        describe: 'FILE=SOURCE, or a FILE that has its source already; all by default',
      })
      .option('range', {
        ...textOption('A key range, [FILE=]START[..END]; may be repeated'),
        array: true,
        coerce: (texts: string[]) => texts.map(toRange),
      })
      .option('confirmation', { ...textOption('The FNR of the confirmation file, if not 153'), coerce: toFnr })
      .option('until-current', { type: 'boolean', describe: 'End when the files have caught up' })
      .option('end', { type: 'boolean', describe: "End the files' role, and keep their records" }),
  load: async () => (await import('./follow.js')).runFollow,
});

export const publishCommand = command({
  usage: 'publish [files..]',
  summary: 'Publish a new copy of replicates in a stream, for followers that need one',
  examples: { 'etp publish 50/11': 'Followers that are current pass over it' },
  options: (parser) => parser.positional('files', filesArgument),
  load: async () => (await import('./follow.js')).runPublish,
});
