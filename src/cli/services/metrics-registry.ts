import { Counter, Gauge, Registry } from 'prom-client';
import { ACTIVITIES } from '../../etp/presence.js';
import type { Figures, ReplicateFigures } from '../monitor/figures.js';

type Sample = [labels: Record<string, string | number>, value: number | undefined];

const STATES = ['ok', 'error', 'in-use'];

/** Made anew for each scrape, so that a deleted replicate leaves no series behind. An unknown figure has no sample. */
export function registryOf(figures: Figures): Registry {
  const { replicates, masters, logs, tasks, terminals, databases } = figures;
  const registry = new Registry();
  const add = (name: string, help: string, samples: Sample[]): void => {
    const Kind = name.endsWith('_total') ? Counter : Gauge;
    const labelNames = Object.keys(samples[0]?.[0] ?? {});
    const metric = new Kind({ name: `etp_${name}`, help, labelNames, registers: [registry] });
    // One without labels starts with a sample of 0.
    if (samples.every(([, value]) => value === undefined)) registry.removeSingleMetric(`etp_${name}`);
    for (const [labels, value] of samples) if (value !== undefined) metric.inc(labels, value);
  };
  const each = (figure: (one: ReplicateFigures) => number | undefined, labels = {}): Sample[] =>
    replicates.map((one) => [{ replicate: one.replicate, master: one.master, ...labels }, figure(one)]);

  add('administration_up', 'Whether the administration file could be read.', [[{}, Number(figures.isWhole)]]);
  add(
    'replicate_state',
    'The state that a replicate is in has 1, and the others 0.',
    STATES.flatMap((state) => each((one) => Number(one.state === state), { state })),
  );
  add(
    'replicate_pending_transactions',
    'Transactions of its master that a replicate lacks.',
    each((one) => one.pending),
  );
  add(
    'replicate_lag_seconds',
    'The age of the oldest pending transaction.',
    each((one) => one.lagSeconds),
  );
  add(
    'replicate_transactions_total',
    'Transactions of its master that a replicate has passed.',
    each((one) => one.applied),
  );
  add(
    'master_transactions_total',
    'Transactions that a master has logged.',
    masters.map(({ master, committed }) => [{ master }, committed]),
  );
  add(
    'log_transactions',
    'Transactions that a log holds.',
    logs.map(({ log, transactions }) => [{ log }, transactions]),
  );
  add(
    'tasks',
    'Running tasks.',
    ACTIVITIES.filter((task) => task !== 'terminal').map((task) => [
      { task },
      tasks.filter(({ activity }) => activity === task).length,
    ]),
  );
  add('tasks_stopped', 'Whether CONTROL TASKS has stopped the tasks.', [
    [{}, figures.isWhole ? Number(figures.isStopped) : undefined],
  ]);
  add(
    'users',
    'Users that are connected to a database.',
    databases.map(({ dbid, users }) => [{ dbid }, users.length]),
  );
  add('terminals', 'Connected TN3270 terminals.', [[{}, terminals.length]]);
  add(
    'error_info',
    'An error that lasts, with the number of its message.',
    figures.problems.map(({ file, message: { code } }) => [{ file, code }, 1]),
  );
  return registry;
}
