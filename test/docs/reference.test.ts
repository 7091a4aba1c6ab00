import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import yargs from 'yargs';
import { EDIT_MASKS } from '../../src/adabas/buffers/edit-mask.js';
import { commands } from '../../src/cli/commands.js';
import { addCommands } from '../../src/cli/syntax.js';
import { KIND } from '../../src/etp/documents.js';
import { SPACE } from '../../src/store/keys.js';
import { openCli } from '../support/cli.js';

const page = (name: string) => readFileSync(`docs/${name}`, 'utf8');
const firstCells = (name: string) => page(name).match(/^\| .*?(?= \| )/gm);

/** The help of each command at or under these words. */
async function helpTexts(words: string[] = []): Promise<{ words: string[]; help: string }[]> {
  let help = '';
  const parser = addCommands(yargs().scriptName('etp').wrap(null), commands, () => {});
  await parser.parseAsync([...words, '--help'], {}, (_error, _options, output) => {
    help = output;
  });
  const list = /^Commands:\n(.*?)\n\n/ms.exec(help)?.[1].split('\n');
  if (list === undefined) return [{ words, help }];
  const names = list.map((line) => line.trim().split(' ')[words.length + 1]);
  return (await Promise.all(names.map((name) => helpTexts([...words, name])))).flat();
}

const leaves = await helpTexts();

test('every command has an example in its help, and a row in the manual', () => {
  expect(leaves.length).toBeGreaterThan(50);
  const rows = firstCells('command-line.md');
  for (const { words, help } of leaves) {
    expect(help).toMatch(new RegExp(`Examples:.*etp ${words.join(' ')}`, 's'));
    const named = new RegExp(`\`etp ${words.join('( |\\b.*`)')}\\b`);
    expect(rows).toContainEqual(expect.stringMatching(named));
  }
});

test('every option is in the manual', () => {
  const manual = readdirSync('docs').map(page).join('');
  const options = new Set(leaves.flatMap(({ help }) => help.match(/(?<=^ +)--[\w-]+/gm)));
  expect(options.size).toBeGreaterThan(40);
  expect([...options].filter((option) => !new RegExp(`${option}(?![\\w-])`).test(manual))).toEqual([]);
});

test('the page on storage has every kind of key and document, and all that a new home has', async () => {
  const cli = openCli();
  await cli.succeed('map options');
  const entries = readdirSync(cli.home, { withFileTypes: true });
  const names = [...Object.values(SPACE), ...Object.values(KIND)].map((letter) => `\`${letter}\``);
  names.push(...entries.map((entry) => `\`${entry.name}${entry.isDirectory() ? '/' : '`'}`));
  const described = firstCells('storage.md').join('');
  expect(entries.length).toBeGreaterThan(5);
  expect(names.filter((name) => !described.includes(name))).toEqual([]);
});

test('the page on buffers has the edit masks', () => {
  for (const [at, mask] of EDIT_MASKS.entries()) expect(page('buffers.md')).toContain(`| E${at + 1} | \`${mask}\` |`);
});
