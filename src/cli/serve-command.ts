import { isIP } from 'node:net';
import { command, encodingOption, textOption, toDbid } from './syntax.js';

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

function toHost(text: string): string {
  const host = text.replace(/^\[(.*)\]$/, '$1');
  if (isIP(host) !== 0 || /^[a-z0-9][a-z0-9.-]*$/i.test(host)) return host;
  throw new Error(`--host takes an address or a name without a port, such as 0.0.0.0, not '${text}'`);
}

const TLS_PAIR = '--tls-cert and --tls-key go together';
const CA_ALONE = '--tls-client-ca needs --tls-cert and --tls-key';
const WEEK_MINUTES = 7 * 24 * 60;

export const serveCommand = command({
  usage: 'serve',
  summary: 'Serve 3270 emulators, client programs and other homes',
  examples: {
    'etp serve --tn3270 3270': 'Then connect with: x3270 localhost:3270',
    'etp serve --tn3270 0 --code-page 273': 'On any free port, for German terminals',
    'etp serve --adatcp 10=49152 --replicate': 'Take direct calls for DBID 10, and replicate their updates',
    'etp serve --replicate --metrics 9464': 'Replicate, and give Prometheus the figures',
    'etp serve --tn3270 992 --host 0.0.0.0 --tls-cert etp.pem --tls-key etp.key': 'For users on other machines',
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
      .option('metrics', {
        ...textOption('The port for /metrics and /health, or 0 for a free one'),
        coerce: wholeNumber('metrics', 0, 65535),
      })
      .option('etcparm', textOption('A file with the ETCPARM statement, for the client programs'))
      .option('encoding', { ...encodingOption, describe: "That file's encoding, if neither Unicode nor Windows-1252" })
      .option('code-page', textOption('The EBCDIC code page of all terminals, if not what each one reports'))
      .option('idle-minutes', {
        ...textOption('How long a screen waits for its user, if not 60'),
        coerce: wholeNumber('idle-minutes', 1, WEEK_MINUTES),
      })
      .option('adatcp-idle-minutes', {
        ...textOption('How long an ADATCP connection may be without a call, if not 1440'),
        coerce: wholeNumber('adatcp-idle-minutes', 1, 3 * WEEK_MINUTES),
      })
      .option('host', {
        ...textOption('The address of all ports, if not 127.0.0.1. Beyond loopback it needs TLS and users'),
        coerce: toHost,
      })
      .option('tls-cert', textOption("The server's certificate, as PEM. All ports then use TLS"))
      .option('tls-key', textOption("That certificate's key, as PEM"))
      .option('tls-client-ca', textOption('The authority whose certificates ADATCP clients may sign on with'))
      .option('insecure', { type: 'boolean', describe: 'Serve beyond loopback without TLS, or without users' })
      .option('insecure-anonymous-calls', { type: 'boolean', describe: 'Take direct calls without a sign-on' })
      .check((given) => (given['tls-cert'] === undefined) === (given['tls-key'] === undefined) || TLS_PAIR)
      .check((given) => given['tls-client-ca'] === undefined || given['tls-cert'] !== undefined || CA_ALONE),
  load: async () => (await import('./serve.js')).runServe,
});
