import { hostname, userInfo } from 'node:os';
import type { TaskIdentity } from '../etp/definitions.js';

const USER_LENGTH = 8;

export function thisProcess(): Pick<TaskIdentity, 'host' | 'pid'> {
  return { host: hostname(), pid: process.pid };
}

export function hasEnded({ host, pid }: Pick<TaskIdentity, 'host' | 'pid'>): boolean {
  if (host !== hostname()) return false;
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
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
