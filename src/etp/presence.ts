import type { Site } from './site.js';

/** What runs for a while without being a user of any file. */
export const ACTIVITIES = ['replication', 'continuous replication', 'clean-up', 'follower', 'terminal'] as const;
export type Activity = (typeof ACTIVITIES)[number];

/** How soon a new holder of the home learns of it. */
const RENEW_MS = 2000;

/**
 * Shows the work among the users of the administration file's database. Nothing is stored, so a process that is
 * killed leaves no trace. The work never waits for it.
 */
export async function announcing<Result>(site: Site, activity: Activity, work: () => Promise<Result>): Promise<Result> {
  const origin = { user: site.user, node: site.process.host, pid: site.process.pid, activity };
  const connection = site.database(site.admin.dbid).connect({ origin });
  const renew = (): void => void connection.call({ command: 'RE' }).catch(() => {});
  const timer = setInterval(renew, RENEW_MS).unref();
  renew();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    connection.close().catch(() => {});
  }
}
