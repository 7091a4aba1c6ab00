import { command, textOption } from './syntax.js';

function wholeNumber(option: string, least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new Error(`--${option} takes a number from ${least} to ${most}, not '${text}'`);
  };
}

const WEEK_MINUTES = 7 * 24 * 60;

export const serveCommand = command({
  usage: 'serve',
  summary: 'Serve the utility to 3270 emulators',
  examples: {
    'etp serve --tn3270 3270': 'Then connect with: x3270 localhost:3270',
    'etp serve --tn3270 0 --code-page 273': 'On any free port, for German terminals',
  },
  options: (parser) =>
    parser
      .option('tn3270', {
        ...textOption('The port for TN3270, or 0 for a free one'),
        coerce: wholeNumber('tn3270', 0, 65535),
      })
      .option('replicate', { type: 'boolean', describe: 'Replicate after every ET' })
      .option('code-page', textOption('The EBCDIC code page of all terminals, if not what each one reports'))
      .option('idle-minutes', {
        ...textOption('How long a screen waits for its user, if not 60'),
        coerce: wholeNumber('idle-minutes', 1, WEEK_MINUTES),
      }),
  load: async () => (await import('./serve.js')).runServe,
});
