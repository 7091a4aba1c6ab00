// Module hooks for a program's thread. Node takes the kind of a .js file from the nearest package.json, which
// belongs to whatever project the home happens to lie in. Here the file's own syntax decides.
import { readFile } from 'node:fs/promises';
import type { InitializeHook, LoadHook } from 'node:module';
import { basename, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { decodeText } from '../text/decode.js';

let folder = '';

export const initialize: InitializeHook<string> = (programsFolder) => {
  folder = programsFolder + sep;
};

export const load: LoadHook = async (url, context, nextLoad) => {
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  const own = path.startsWith(folder) && !path.slice(folder.length).split(sep).includes('node_modules');
  if (!own || !/\.[cm]?js$/i.test(path)) return nextLoad(url, context);
  const source = await decodeText(await readFile(path), { name: basename(path) });
  const commonJs = /\.cjs$/i.test(path) || (/\.js$/i.test(path) && isScript(source));
  return { format: commonJs ? 'commonjs' : 'module', source, shortCircuit: true };
};

function isScript(source: string): boolean {
  try {
    compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}
