import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { SignOn } from '../../src/home/sign-on.js';
import { hashPassword } from '../../src/nucleus/password.js';

export const PASSWORD = 'Open:Sesame/1 %_';
const HASH = await hashPassword(PASSWORD);

export function addUser(site, name, { privileged = false, passwordHash = HASH } = {}) {
  return site.users.write({ name, privileged, passwordHash });
}

export function gateOf(site, options = {}) {
  return new SignOn({ ...site, onNotice: (one) => site.notices.push(one), ...options });
}

/** The code of the refusal, or else the user. */
export function outcomeOf(admission) {
  return admission.then(
    ({ user }) => user,
    ({ code }) => code,
  );
}

/** Starts `etp serve`, and gives the ports of its ready line by service. */
export async function startServer(cli, words: string[], options = {}) {
  const server = cli.start(['serve', ...words], options);
  await Promise.race([server.waitFor(/^ready .*\n/), server.ended]);
  expect(server.seen.stdout, server.seen.stderr).toMatch(/^ready/);
  const ports = [...server.seen.stdout.matchAll(/ ([a-z0-9]+)=\S*:(\d+)/g)].map(([, name, port]) => [name, +port]);
  return { ...server, ...Object.fromEntries(ports) };
}

export async function listening(server = createServer()) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}
