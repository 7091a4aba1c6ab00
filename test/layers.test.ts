import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';

/** A folder may import from itself and from those to its right. */
const ORDER = [
  'cli',
  'library',
  'etc',
  'frontends',
  'dialog',
  'home',
  'net',
  'targets',
  'records',
  'programs',
  'mapping',
  'clog',
  'etp',
  'nucleus',
  'store',
  'adabas',
  'text',
  'messages',
];
const OWNERS = {
  level: 'src/store/',
  blessed: 'src/frontends/terminal/',
  ink: 'src/cli/',
  react: 'src/cli/',
  yargs: 'src/cli/',
};

const imports = ['src', 'screens']
  .flatMap((top) => readdirSync(top, { recursive: true }).map((path) => join(top, path)))
  .filter((path) => /\.tsx?$/.test(path))
  .flatMap((path) =>
    [...readFileSync(path, 'utf8').matchAll(/^(import type )?.*?(?:\bfrom |\bimport\(|^import )'([^']+)'/gm)].map(
      ([, type, name]) => ({
        path,
        typeOnly: type !== undefined,
        name: name.startsWith('.') ? relative('.', join(dirname(path), name)) : name,
      }),
    ),
  );
const layerOf = (path) => ORDER.indexOf(path.split('/')[1]);
const show = (found) => found.map(({ path, name }) => `${path} imports ${name}`);

test('every folder of the source has its place among the layers', () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(readdirSync('src').filter((folder) => !ORDER.includes(folder))).toEqual([]);
});

test('imports run one way', () => {
  const inner = imports.filter(({ path, name }) => path.startsWith('src/') && name.startsWith('src/'));
  // A message may name the type of what it describes.
  const upward = inner.filter(
    ({ path, name, typeOnly }) => layerOf(name) < layerOf(path) && !(typeOnly && path.startsWith('src/messages/')),
  );
  expect(show(upward)).toEqual([]);
});

test('maps know the screen model alone, and only the dialog knows them', () => {
  const fromMaps = imports.filter(
    ({ path, name }) => path.startsWith('screens/') && !/^(screens|src\/dialog\/model)\//.test(name),
  );
  const ofMaps = imports.filter(
    ({ path, name }) => name.startsWith('screens/') && !/^(screens|src\/dialog)\//.test(path),
  );
  expect(show([...fromMaps, ...ofMaps])).toEqual([]);
});

test('each framework stays in its own layer', () => {
  expect(show(imports.filter(({ path, name }) => !path.startsWith(OWNERS[name.split('/')[0]] ?? '')))).toEqual([]);
});
