import { amend } from '../../etp/documents.js';
import { foreseenCause } from '../../etp/transient.js';
import type { Home } from '../../home/home.js';
import { type User, userName } from '../../home/users.js';
import { accessMessages } from '../../messages/access.js';
import { EtpError } from '../../messages/message.js';
import { hashPassword } from '../../nucleus/password.js';
import { type GlobalOptions, usageError, withHome } from '../command.js';
import { printJson, printLines, printMessage, printResult } from '../output.js';
import { tableLines } from '../report.js';
import { readNewPassword } from './password.js';

type Named = GlobalOptions & { name: string };

export async function runAdd(options: Named & { privileged?: boolean; certificateOnly?: boolean }): Promise<void> {
  const { privileged = false, certificateOnly } = options;
  const name = nameIn(options);
  const refuseIfTaken = async ({ users }: Home): Promise<void> => {
    if (users.find(name)) throw new EtpError(accessMessages.userExists({ user: name }));
  };
  const passwordHash = certificateOnly ? undefined : await askForHash(options, refuseIfTaken);
  await withHome(options, async (home) => {
    await refuseIfTaken(home);
    await home.users.write({ name, passwordHash, privileged });
    const traits = `${privileged ? 'privileged' : 'not privileged'}, with ${passwordHash ? 'a' : 'no'} password`;
    await record(home, name, `USER ADD ${name}: ${traits}`, 'is defined');
  });
}

export async function runPassword(options: Named): Promise<void> {
  const passwordHash = await askForHash(options, async (home) => existing(home, options));
  await change(options, { passwordHash }, 'PASSWORD', 'has a new password');
}

export function runGrant(options: Named): Promise<void> {
  return change(options, { privileged: true }, 'GRANT', 'is privileged');
}

export function runRevoke(options: Named): Promise<void> {
  return change(options, { privileged: false }, 'REVOKE', 'is not privileged');
}

export function runRemove(options: Named): Promise<void> {
  return withHome(options, async (home) => {
    const user = existing(home, options);
    await home.users.remove(user);
    await record(home, user.name, `USER REMOVE ${user.name}`, 'is removed');
    if (home.users.names().length === 0) printMessage(accessMessages.lastUserRemoved());
  });
}

export function runList(options: GlobalOptions & { json?: boolean }): Promise<void> {
  return withHome(options, async ({ users }) => {
    const all = users.names().flatMap((name) => users.find(name) ?? []);
    for (const { name, isDamaged } of all) if (isDamaged) printMessage(accessMessages.userDamaged({ user: name }));
    const entries = all.map(({ name, privileged, passwordHash }) => ({
      name,
      privileged,
      hasPassword: !!passwordHash,
    }));
    if (options.json) return printJson(entries);
    const word = (flag: boolean): string => (flag ? 'yes' : 'no');
    const rows = entries.map(({ name, privileged, hasPassword }) => [name, word(privileged), word(hasPassword)]);
    return printLines(tableLines(['User', 'Privileged', 'Password'], rows));
  });
}

function nameIn({ name }: Named): string {
  const valid = userName(name);
  if (valid !== undefined) return valid;
  throw usageError(
    'user',
    'A user ID has 1 to 8 letters, digits or the signs @ # $ _ -, and starts with neither _ nor -.',
  );
}

function existing({ users }: Home, options: Named): User {
  const name = nameIn(options);
  const user = users.find(name);
  if (user === undefined) throw new EtpError(accessMessages.noSuchUser({ user: name }));
  return user;
}

/** The home is not held while somebody types, or a suspended prompt would stop all other commands. */
async function askForHash(options: Named, checkFirst: (home: Home) => Promise<unknown>): Promise<string> {
  if (process.stdin.isTTY) await withHome(options, checkFirst);
  return hashPassword(await readNewPassword(nameIn(options)));
}

function change(options: Named, changes: Partial<User>, verb: string, result: string): Promise<void> {
  return withHome(options, async (home) => {
    const user = existing(home, options);
    if (user.isDamaged && !changes.passwordHash) throw new EtpError(accessMessages.userDamaged({ user: user.name }));
    await home.users.write({ ...user, ...changes });
    await record(home, user.name, `USER ${verb} ${user.name}`, result);
  });
}

/** After the change itself: an administration file that is down must not keep anyone from being locked out. */
async function record(home: Home, user: string, action: string, result: string): Promise<void> {
  await printResult(accessMessages.userChanged({ user, change: result }));
  await amend(home, action).catch((error) => {
    throw new EtpError(accessMessages.notRecorded({ reason: foreseenCause(error).text }), { cause: error });
  });
}
