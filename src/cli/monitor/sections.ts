import { formatTime } from '../../adabas/stamp.js';
import type { ConnectedUser } from '../../etp/database.js';
import { formatCount } from '../report.js';
import type { Figures, ReplicateFigures } from './figures.js';
import type { Trend } from './trend.js';

type Colour = 'bold' | 'green' | 'red' | 'cyan' | 'yellow' | 'dim';
export type Cell = string | { text: string; colour: Colour | undefined };

/** A table. Its last column takes the rest of the line. */
export interface Section {
  headings: string[];
  /** The columns that stand flush right. */
  numeric: number[];
  /** The most important first, as the last may not fit. */
  rows: Cell[][];
  /** What stands in place of a table without rows. */
  empty: string;
}

const STATES = { error: 'red', 'in-use': 'cyan', ok: 'green' } as const;
const BARS = '▁▂▃▄▅▆▇█';
const UNKNOWN = '?';

const count = (number: number | undefined): string =>
  number === undefined ? UNKNOWN : formatCount(Math.floor(number));
export const timeText = (timeMs: number): string => formatTime(timeMs).slice(0, -2);

/** Each bar is scaled to the highest, and only zero has the lowest. */
function chart(rates: number[]): string {
  const highest = Math.max(...rates, Number.MIN_VALUE);
  return rates.map((rate) => BARS[Math.ceil((rate / highest) * (BARS.length - 1))]).join('');
}

function replicateRow(figures: ReplicateFigures, rates: number[]): Cell[] {
  const { replicate, master, state, pending, lagSeconds } = figures;
  const colour = pending ? 'yellow' : undefined;
  const rate = rates.at(-1);
  return [
    replicate,
    master,
    { text: state, colour: STATES[state] },
    { text: count(pending), colour },
    { text: count(lagSeconds), colour },
    rate === undefined ? '' : formatCount(Math.ceil(rate)),
    { text: chart(rates), colour: 'cyan' },
  ];
}

export function sectionsOf(figures: Figures, trend: Trend, chartWidth: number): Section[] {
  const rank = ({ state }: ReplicateFigures): number => (state === 'error' ? 0 : 1);
  const userRow = (place: string, { id, origin, holds, connectedMs }: ConnectedUser): Cell[] => [
    id || origin.user || '-',
    place,
    count(holds),
    timeText(connectedMs),
    origin.node ?? '',
  ];
  const users = [
    ...figures.databases.flatMap(({ dbid, users }) => users.map((user) => ({ place: `DBID ${dbid}`, user }))),
    ...figures.terminals.map((user) => ({ place: 'terminal', user })),
  ];
  return [
    {
      headings: ['Replicate', 'Master', 'State', 'Pending', 'Lag s', 'Tx/s', chartWidth > 0 ? 'Throughput' : ''],
      numeric: [3, 4, 5],
      rows: figures.replicates
        .toSorted((a, b) => rank(a) - rank(b))
        .map((one) => {
          const row = replicateRow(one, trend.ratesOf(one.replicate).slice(-Math.max(1, chartWidth)));
          return chartWidth > 0 ? row : row.slice(0, -1);
        }),
      empty: figures.isWhole ? 'No replicates' : 'Replicates unknown',
    },
    {
      headings: ['Log', 'Transactions', 'Oldest'],
      numeric: [1],
      rows: figures.logs.map(({ log, transactions, oldestMs }) => [
        log,
        count(transactions),
        oldestMs === undefined ? '' : timeText(oldestMs),
      ]),
      empty: figures.isWhole ? 'No logs' : 'Logs unknown',
    },
    {
      headings: ['Task', 'User', 'Process', 'Since', 'Host'],
      numeric: [2],
      rows: figures.tasks.map(({ activity, origin: { user = '', pid = '', node = '' }, connectedMs }) => [
        activity,
        user,
        `${pid}`,
        timeText(connectedMs),
        node,
      ]),
      empty: 'No running tasks',
    },
    {
      headings: ['User', 'On', 'Holds', 'Since', 'Host'],
      numeric: [2],
      rows: users.sort((a, b) => b.user.holds - a.user.holds).map(({ place, user }) => userRow(place, user)),
      empty: 'No connected users',
    },
    {
      headings: ['Last errors', 'File', ''],
      numeric: [],
      rows: trend.problems.map(({ timeMs, file, message: { code, text }, isOver }) => [
        timeText(timeMs),
        file,
        isOver ? { text: `(over) ${code} ${text}`, colour: 'dim' } : { text: `${code} ${text}`, colour: 'red' },
      ]),
      empty: 'No errors',
    },
  ];
}
