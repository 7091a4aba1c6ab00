import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defineMessages } from '../src/messages/message.js';

const tables = Object.values(import.meta.glob('../src/messages/**/*.ts', { eager: true })).flatMap(Object.values);
const makers = tables
  .flatMap((table) => (typeof table === 'object' ? Object.entries(table) : []))
  .filter(([, maker]) => maker?.entry !== undefined)
  .sort(([, a], [, b]) => a.code.localeCompare(b.code));

const SECTIONS = {
  ETP0001: 'Command line and home',
  ETP0100: 'Definition sources and text files',
  ETP0200: 'Records and transactions',
  ETP0300: 'Files and direct calls',
  ETP0400: 'Definitions and tasks',
  ETP0600: 'Screens and decks',
  ETP0800: 'Terminals and programs',
  ETP0900: 'Network',
  ETP1000: 'Mapping tool',
  ETP1100: 'SQL targets',
  ETP1150: 'Streams and followers',
  ETP1200: 'Command log and DBLOG',
  ETP1300: 'Library, ETC and monitor',
  ETP1400: 'Access',
  ETP1500: 'Mapping screens',
  NAT0000: "Natural's numbers",
};

const cell = (text) => text.replace(/[\\|*_<[`]/g, '\\$&').replace(/\{(\w+)\}/g, '*$1*');

function manual() {
  const lines = [
    '# Messages',
    '',
    'A number keeps its meaning for good; its wording may change. The letter is the severity: I for information, W for a',
    'warning (condition code 4 in batch) and E for an error (8). Words in italics are filled in.',
    '',
    'This page is made from the tables in `src/messages`. After changing one, run `npm test -- -u test/messages`.',
  ];
  let section = '';
  for (const [, { code, entry }] of makers) {
    const title = Object.entries(SECTIONS).findLast(([first]) => first <= code)[1];
    if (title !== section)
      lines.push('', `## ${title}`, '', '| Number | | Text | Cause | Cure |', '|---|---|---|---|---|');
    section = title;
    const cure = [entry.hint, entry.cure].filter(Boolean).join(' ') || 'None needed.';
    const letter = (entry.severity ?? 'error').charAt(0).toUpperCase();
    lines.push(`| ${[code, letter, entry.text, entry.cause, cure].map(cell).join(' | ')} |`);
  }
  return `${lines.join('\n')}\n`;
}

test('a noun follows its number, and a value is never read as a template', () => {
  const { sample } = defineMessages({ sample: { number: 1, text: '{name}: {count} log record(s).', cause: '' } });
  expect([0, 1, 21].map((count) => sample({ name: '{count} file(s)', count }).text)).toEqual([
    '{count} file(s): 0 log records.',
    '{count} file(s): 1 log record.',
    '{count} file(s): 21 log records.',
  ]);
});

test('the page of messages is what the tables say', async () => {
  await expect(manual()).toMatchFileSnapshot('../docs/messages.md');
});

test('no number is given twice', () => {
  const codes = makers.map(([, { code }]) => code);
  expect(codes.filter((code, index) => codes.indexOf(code) !== index)).toEqual([]);
});

test('every error and warning has a cure', () => {
  const incurable = makers.filter(([, { entry }]) => entry.severity !== 'info' && !entry.hint && !entry.cure);
  expect(incurable.map(([, { code }]) => code)).toEqual([]);
});

test('every message is used', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => readFileSync(`src/${path}`, 'utf8'))
    .join('\n');
  const unused = makers.filter(([name]) => source.split(new RegExp(`\\b${name}\\b`)).length < 3);
  expect(unused.map(([name, { code }]) => `${code} ${name}`)).toEqual([]);
});
