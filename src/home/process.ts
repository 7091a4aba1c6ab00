import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import type { ProcessIdentity } from '../etp/definitions.js';

const USER_LENGTH = 8;
/** Of the fields of /proc/PID/stat, counted from the one after the name. */
const START_FIELD = 19;

export function thisProcess(): ProcessIdentity {
  return { host: hostname(), pid: process.pid, started: lookUp(process.pid)?.started };
}

export function hasEnded({ host, pid, started }: ProcessIdentity): boolean {
  if (host !== hostname()) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return true;
  }
  // The number is taken, but perhaps by a zombie whose parent never asks, or by a later process.
  const found = lookUp(pid);
  return found !== undefined && (/^[ZX]/.test(found.state) || found.started !== (started ?? found.started));
}

/** Undefined where the system does not tell. */
function lookUp(pid: number): { state: string; started: string } | undefined {
  try {
    if (process.platform === 'linux') {
      const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
      const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
      return { state: fields[0] ?? '', started: `${boot} ${fields[START_FIELD]}` };
    }
    if (process.platform === 'win32') return undefined;
    const options = { encoding: 'latin1', stdio: 'pipe', env: { TZ: 'UTC', LC_ALL: 'C' } } as const;
    const line = execFileSync('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], options);
    const [state = '', ...time] = line.trim().split(/\s+/);
    return { state, started: time.join(' ') };
  } catch {
    return undefined;
  }
}

/** The login name as Natural would have it. */
export function naturalUser(name = loginName()): string {
  return (
    name
      .toUpperCase()
      .replace(/[^A-Z0-9@#$_-]/g, '')
      .slice(0, USER_LENGTH) || 'ETP'
  );
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return process.env.USER ?? '';
  }
}
