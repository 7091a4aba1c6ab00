import { readdirSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isPasswordHash } from '../nucleus/password.js';
import { syncFolder, writeWhole } from './folder.js';

export interface User {
  name: string;
  /** None for a user who signs on with a certificate alone. */
  passwordHash?: string;
  privileged: boolean;
  /** Its file cannot be read. It counts as a user, so that damage never opens a server. */
  isDamaged?: true;
}

const NAME = /^[A-Z0-9@#$][A-Z0-9@#$_-]{0,7}$/;

/** As Natural writes a user ID. Nothing for text that is none. */
export function userName(text: string): string | undefined {
  // Upper-casing alone would also turn letters such as the long s into ASCII.
  const name = text.replace(/[a-z]/g, (letter) => letter.toUpperCase());
  return NAME.test(name) ? name : undefined;
}

/** Who may sign on. Each user is a file that is read at every use, so all processes see a change at once. */
export class Users {
  constructor(private readonly path: string) {}

  /** It throws if the folder cannot be read, which must not pass for an empty one. */
  names(): string[] {
    return readdirSync(this.path)
      .filter((name) => NAME.test(name))
      .sort();
  }

  find(text: string): User | undefined {
    const name = userName(text);
    if (name === undefined) return undefined;
    try {
      const { passwordHash, privileged }: Partial<User> = JSON.parse(readFileSync(join(this.path, name), 'utf8'));
      if (typeof privileged === 'boolean' && (passwordHash === undefined || isPasswordHash(passwordHash))) {
        return { name, passwordHash, privileged };
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    }
    return { name, privileged: false, isDamaged: true };
  }

  write({ name, passwordHash, privileged }: User): Promise<void> {
    return writeWhole(join(this.path, name), `${JSON.stringify({ passwordHash, privileged })}\n`);
  }

  async remove({ name }: User): Promise<void> {
    await rm(join(this.path, name), { force: true });
    await syncFolder(this.path);
  }
}
