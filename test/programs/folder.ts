import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openPrograms } from '../../src/programs/folder.js';

export const ET = {
  administration: '1/200',
  masters: ['10/11'],
  logs: ['10/152'],
  stamp: 'A6A6BDBD561F6000',
  user: 'HAL',
  terminalId: '',
};

export const recordCall = (isn, more = {}) => ({
  master: '10/11',
  replicate: '30/11',
  isn,
  record: {},
  selected: true,
  ...more,
});

/** A programs folder with these files, in a scratch home that goes when the test ends. */
export function openFolder(files, options = {}) {
  const home = mkdtempSync(join(tmpdir(), 'etp-'));
  const path = join(home, 'programs');
  mkdirSync(path);
  const write = (name, text) => writeFileSync(join(path, name), text);
  for (const [name, text] of Object.entries(files)) write(name, text);
  const programs = openPrograms(path, options);
  onTestFinished(async () => {
    await programs.close();
    rmSync(home, { recursive: true });
  });
  return { home, path, programs, write };
}
