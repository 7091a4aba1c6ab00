import { resolve } from 'node:path';
import type { Argv } from 'yargs';
import type { LogSettings } from '../../clog/file.js';
import { BUFFER_NAMES, type BufferName, type LayoutNumber } from '../../clog/layout.js';

/** What every command takes. */
export interface ClogOptions {
  clog?: string | undefined;
  'clog-layout'?: LayoutNumber | undefined;
  'clog-buffers'?: ReadonlySet<BufferName> | undefined;
  'clog-size'?: number | undefined;
  'clog-keep'?: number | undefined;
}

const UNITS = ['', 'K', 'M', 'G'];
const LEAST_SIZE_BYTES = 1024;
const DEFAULTS = { layout: 8, sizeMegabytes: 100, keep: 10 } as const;

export function logSettings(path: string, options: ClogOptions): LogSettings {
  return {
    path: resolve(path),
    layout: options['clog-layout'] ?? DEFAULTS.layout,
    buffers: [...(options['clog-buffers'] ?? [])],
    sizeBytes: options['clog-size'] ?? DEFAULTS.sizeMegabytes * 2 ** 20,
    keep: options['clog-keep'] ?? DEFAULTS.keep,
  };
}

export function addClogOptions<Others>(parser: Argv<Others>): Argv<Others & ClogOptions> {
  const option = <Value>(describe: string, coerce: (text: string) => Value, defaultDescription?: string) =>
    ({ type: 'string', requiresArg: true, group: 'Command log:', describe, coerce, defaultDescription }) as const;
  // Naming the ordinary group first keeps it above this one in the help.
  return parser
    .group('help', 'Options:')
    .option('clog', option("Record the command's database calls in this file", toLogPath))
    .option('clog-buffers', option(`Also record buffers: ALL, or some of ${BUFFER_NAMES}`, toBuffers))
    .option('clog-layout', option('5 for local time, 8 for GMT and ABDs', toLayout, String(DEFAULTS.layout)))
    .option('clog-size', option('Start a new file at this size', toSize, `${DEFAULTS.sizeMegabytes}M`))
    .option('clog-keep', option('How many earlier files stay', toCount, String(DEFAULTS.keep)))
    .check((given) => {
      const stray = Object.keys(given).find((name) => name.startsWith('clog-'));
      return stray === undefined || given.clog !== undefined || given._[0] === 'clog' || `--${stray} needs --clog FILE`;
    });
}

export function toLogPath(text: string): string {
  if (text !== '' && text !== '-') return text;
  throw new Error('A command log needs the name of a file');
}

/** No array, which would pass for an option that is repeated. */
function toBuffers(text: string): ReadonlySet<BufferName> {
  const names = String(text).toUpperCase().split(/ *, */);
  const unknown = names.find((name) => name !== 'ALL' && !BUFFER_NAMES.some((known) => known === name));
  if (unknown === undefined)
    return new Set(BUFFER_NAMES.filter((name) => names.includes(name) || names.includes('ALL')));
  throw new Error(`--clog-buffers takes ALL or some of ${BUFFER_NAMES}, not '${unknown}'`);
}

function toLayout(text: string): LayoutNumber {
  if (text === '5' || text === '8') return Number(text) as LayoutNumber;
  throw new Error(`--clog-layout takes 5 or 8, not '${text}'`);
}

function toSize(text: string): number {
  const [, number, unit = ''] = /^(\d{1,12}) ?([KMG]?)B?$/i.exec(text) ?? [];
  const bytes = Number(number) * 1024 ** UNITS.indexOf(unit.toUpperCase());
  if (bytes >= LEAST_SIZE_BYTES) return bytes;
  throw new Error(`--clog-size takes a size of at least 1K, such as 500K, 100M or 2G, not '${text}'`);
}

function toCount(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new Error(`--clog-keep takes a number from 1 to 999999, not '${text}'`);
}
