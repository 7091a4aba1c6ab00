import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const COST = 16_384;
const HASH_BYTES = 32;
const MAX_MEMORY_BYTES = 256 * 1024 * 1024;
const HASH = /^scrypt\$(\d{1,7})\$([\w+/]{22}==)\$([\w+/]{43}=)$/;
const MOST_REMEMBERED = 1000;

function derive(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, HASH_BYTES, { N: cost, maxmem: MAX_MEMORY_BYTES }, (error, hash) =>
      error ? reject(error) : resolve(hash),
    );
  });
}

/** `scrypt$cost$salt$hash`, so that a later cost can stand beside this one. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const hash = await derive(password, salt, COST);
  return ['scrypt', COST, salt.toString('base64'), hash.toString('base64')].join('$');
}

export function isPasswordHash(text: unknown): text is string {
  return typeof text === 'string' && HASH.test(text);
}

/** The right passwords that this process has met, under a key of its own, so that each costs one scrypt. */
const remembered = new Set<string>();
const memoryKey = randomBytes(32);
let lastCheck: Promise<unknown> = Promise.resolve();

function traceOf(password: string, hash: string): string {
  return createHmac('sha256', memoryKey).update(`${hash}\0${password}`).digest('base64');
}

/** True only after `verifyPassword` has accepted the two. */
export function wasVerified(password: string, hash: string): boolean {
  return remembered.has(traceOf(password, hash));
}

/** Without a hash it fails, after the same work. Checks run one at a time, as LevelDB needs the same threads. */
export function verifyPassword(password: string, hash = ''): Promise<boolean> {
  const check = lastCheck.then(async () => {
    if (wasVerified(password, hash)) return true;
    const [, cost = COST, salt = '', expected] = HASH.exec(hash) ?? [];
    const derived = await derive(password, Buffer.from(salt, 'base64'), Number(cost)).catch(() => undefined);
    if (!derived || !expected || !timingSafeEqual(derived, Buffer.from(expected, 'base64'))) return false;
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.add(traceOf(password, hash));
    return true;
  });
  lastCheck = check;
  return check;
}
