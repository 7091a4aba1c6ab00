import { randomBytes, scrypt } from 'node:crypto';

const COST = 16_384;
const HASH_BYTES = 32;

/** `scrypt$cost$salt$hash`, so that a later cost can stand beside this one. */
export function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, HASH_BYTES, { N: COST }, (error, hash) => {
      if (error) reject(error);
      else resolve(['scrypt', COST, salt.toString('base64'), hash.toString('base64')].join('$'));
    });
  });
}
