import { once } from 'node:events';
import type { Home } from '../../home/home.js';
import type { Message } from '../../messages/message.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printLines, printMessage } from '../output.js';
import { readFigures } from './figures.js';
import { Screen } from './screen.js';
import { Trend } from './trend.js';

type Draw = typeof import('./view.js').drawMonitor;

const SAMPLE_MS = 1000;
const NOTICES_KEPT = 20;

export async function runMonitor(options: GlobalOptions): Promise<void> {
  // React's development build keeps a record of every frame.
  process.env.NODE_ENV = 'production';
  const { drawMonitor } = await import('./view.js');
  if (!process.stdout.isTTY || process.env.TERM === 'dumb') {
    return withHome(options, (home, signal) => printOnce(home, drawMonitor, signal));
  }
  // A holder of the home gets notices of other commands' work, which would tear the picture.
  let held: Message[] | undefined;
  const onNotice = (message: Message): void => {
    if (held === undefined) printMessage(message);
    else held = [...held, message].slice(-NOTICES_KEPT);
  };
  await withHome({ ...options, onNotice }, async (home, signal) => {
    held = [];
    try {
      await watch(home, drawMonitor, signal);
    } finally {
      for (const message of held) printMessage(message);
      held = undefined;
    }
  });
}

async function printOnce(home: Home, draw: Draw, signal: AbortSignal): Promise<void> {
  const trend = new Trend();
  let figures = await readFigures(home);
  trend.add(figures);
  if (figures.replicates.length > 0) {
    await home.sleep(SAMPLE_MS, signal);
    figures = await readFigures(home);
    trend.add(figures);
  }
  await printLines(draw(home.path, figures, trend));
}

async function watch(home: Home, draw: Draw, interrupted: AbortSignal): Promise<void> {
  const quit = new AbortController();
  const signal = AbortSignal.any([interrupted, quit.signal]);
  const trend = new Trend();
  const screen = new Screen(() => quit.abort());
  const refresh = async (): Promise<void> => {
    while (!signal.aborted) {
      const figures = await readFigures(home);
      if (signal.aborted) return;
      trend.add(figures);
      screen.show((size) => draw(home.path, figures, trend, size));
      await home.sleep(SAMPLE_MS - (home.clock() % SAMPLE_MS), signal);
    }
  };
  try {
    // A database that is silent must not hold up the end.
    await Promise.race([refresh(), once(signal, 'abort')]);
  } finally {
    screen.close();
  }
}
