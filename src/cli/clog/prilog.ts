import { logFiles } from '../../clog/follow.js';
import { BUFFER_NAMES } from '../../clog/layout.js';
import { readArguments, readCards } from '../../clog/prilog/cards.js';
import { jsonReport } from '../../clog/prilog/json.js';
import { Listing, type Report } from '../../clog/prilog/listing.js';
import type { Parameters } from '../../clog/prilog/parameters.js';
import { isSelected } from '../../clog/prilog/select.js';
import { Summary } from '../../clog/prilog/summary.js';
import { readLog } from '../../clog/read.js';
import { prilogMessages } from '../../messages/clog.js';
import { EtpError } from '../../messages/message.js';
import { readText } from '../../text/input.js';
import { EXIT, usageError } from '../command.js';
import { print, printLines, printMessage } from '../output.js';
import { PRILOG_HELP } from './commands.js';

interface PrilogOptions {
  log: string;
  parameters?: string[] | undefined;
  cards?: string | undefined;
  encoding?: string | undefined;
  json?: boolean | undefined;
  summary?: boolean | undefined;
  follow?: boolean | undefined;
  all?: boolean | undefined;
}

export async function runPrilog(options: PrilogOptions): Promise<number> {
  const { log, cards, parameters: words = [] } = options;
  const stray = [log, ...words].find((word) => word.startsWith('--'));
  if (stray !== undefined) throw usageError('prilog', `Unknown argument: ${stray}.`);
  if (log === '-' && cards === '-') throw usageError('prilog', 'Only the log or the cards can be standard input.');
  const fromCards = cards === undefined ? undefined : readCards(await readText(cards, options), printMessage);
  let parameters: Parameters;
  try {
    parameters = readArguments(words, fromCards);
  } catch (error) {
    if (!(error instanceof EtpError)) throw error;
    printMessage(error.detail);
    return EXIT.usage;
  }
  await (parameters.help ? printLines([PRILOG_HELP]) : printLog(options, parameters));
  return EXIT.success;
}

function reportFor({ summary, json }: PrilogOptions, parameters: Parameters): Report {
  if (summary) return new Summary(json ? 'json' : 'text');
  return json ? jsonReport(parameters) : new Listing(parameters);
}

async function printLog(options: PrilogOptions, parameters: Parameters): Promise<void> {
  const report = reportFor(options, parameters);
  const totals = { read: 0, selected: 0 };
  let hasBuffers = false;
  const follow = options.follow && options.log !== '-' ? untilInterrupted() : undefined;
  try {
    for await (const input of logFiles(options.log, { all: options.all, follow })) {
      for await (const records of readLog(input, { layout: parameters.layout, onWarning: printMessage })) {
        const selected = records.filter((record) => isSelected(record, parameters));
        totals.read += records.length;
        totals.selected += selected.length;
        hasBuffers ||= records.some(({ buffers }) => buffers.length > 0);
        const text = selected.map((record) => report.add(record)).join('');
        if (text !== '') await print(text);
      }
    }
  } catch (error) {
    // What was whole before the damage still has its summary.
    if (error instanceof EtpError && totals.read > 0) await print(report.end(totals));
    throw error;
  }
  await print(report.end(totals));
  const wantsBuffers = BUFFER_NAMES.some((name) => parameters.items.has(name));
  if (wantsBuffers && !hasBuffers && totals.selected > 0) printMessage(prilogMessages.notLogged());
}

/** The first Ctrl-C or SIGTERM lets the report end properly. */
function untilInterrupted(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());
  return stop.signal;
}
