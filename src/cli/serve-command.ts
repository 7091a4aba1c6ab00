import { command, textOption, toDbid } from './syntax.js';

function wholeNumber(option: string, least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Error(`--${option} takes a number from ${least} to ${most}, not '${text}'`);
  };
}

function toDatabasePort(text: string): { dbid: number; port: number } {
  const [, dbid, port] = /^([^=]*)=(.*)$/.exec(text) ?? [];
  if (dbid === undefined || port === undefined)
    throw new Error(`--adatcp takes DBID=PORT, such as 10=49152, not '${text}'`);
  return { dbid: toDbid(dbid), port: wholeNumber('adatcp', 0, 65535)(port) };
}

const WEEK_MINUTES = 7 * 24 * 60;

export const serveCommand = command({
  usage: 'serve',
  summary: 'Serve 3270 emulators, client programs and other homes',
  examples: {
    'etp serve --tn3270 3270': 'Then connect with: x3270 localhost:3270',
    'etp serve --tn3270 0 --code-page 273': 'On any free port, for German terminals',
    'etp serve --adatcp 10=49152 --replicate': 'Take direct calls for DBID 10, and replicate their updates',
  },
  options: (parser) =>
    parser
      .option('tn3270', {
        ...textOption('The port for TN3270, or 0 for a free one'),
        coerce: wholeNumber('tn3270', 0, 65535),
      })
      .option('adatcp', {
        ...textOption('DBID=PORT: a database and its port for ADATCP, or 0 for a free one'),
        array: true,
        coerce: (texts: string[]) => texts.map(toDatabasePort),
      })
      .option('replicate', { type: 'boolean', describe: 'Replicate after every ET' })
      .option('code-page', textOption('The EBCDIC code page of all terminals, if not what each one reports'))
      .option('idle-minutes', {
        ...textOption('How long a screen waits for its user, if not 60'),
        coerce: wholeNumber('idle-minutes', 1, WEEK_MINUTES),
      }),
  load: async () => (await import('./serve.js')).runServe,
});
