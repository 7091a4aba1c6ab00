import { jsonLines } from '../support/cli.js';
import { accounts } from './calls.js';

const FDT = '1,AA,8,A,DE,UQ\n1,AL,3,A,DE\n1,AM,9,U\n';

export const deck = (...lines) => ({ input: ['LOGON SYSETP', 'MENU', ...lines, 'FIN', ''].join('\n') });
export const ADD_MASTER = ['ADD MASTER', '10,11,Y,152,Y,AL,A3,N,N,EXIT'];
export const addReplicate = (dbid, country?) =>
  country === undefined
    ? ['ADD REPLICATE', `${dbid},11,Y,,10,11,153,Y,I,EXIT`]
    : ['ADD REPLICATE', `${dbid},11,Y,,10,11,153,Y,I,+`, `${country},${country}`, 'EXIT'];
export const replicateEvery = (interval = '') => [
  'REPLICATE TRANSACTIONS',
  `1,1,65535,65535,1,65535,${interval},200,1000,N,EXIT`,
];

/** Defines 10/11 as ACCOUNTS, and loads it. */
export async function defineAccounts(cli, records = accounts(0)) {
  await cli.succeed('file define 10/11 -', { input: FDT });
  if (records.length > 0) await cli.succeed('file load 10/11 -', { input: jsonLines(records) });
}

export const storeLine = (record) => ({ ops: [{ op: 'store', file: '10/11', record }] });

/** Starts `etp serve`, and gives the first ADATCP port of its ready line. */
export async function startServer(cli, words) {
  const running = cli.start(`serve ${words}`);
  await running.waitFor(/^ready .*\n/m);
  const port = Number(/adatcp=\d+=127\.0\.0\.1:(\d+)/.exec(running.seen.stdout)[1]);
  return { ...running, host: '127.0.0.1', port, url: `adatcp://127.0.0.1:${port}` };
}
