// Joins what tsc has built for the command line into a few files. Node takes about a millisecond for each module that
// it loads, and a command would need some hundreds.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';

const FOLDER = 'dist/bin';
const PACKAGE = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const chunkOf = (name, test, priority) => ({ name, test, priority });

const { output } = await build({
  input: { etp: 'dist/src/cli/main.js' },
  platform: 'node',
  // Every command loads yargs, which is sixty modules with what it imports. The other packages stay where they are.
  external: (id, importer = '') => !(id.startsWith('.') || isAbsolute(id) || id === 'yargs' || PACKAGE.test(importer)),
  output: {
    dir: FOLDER,
    cleanDir: true,
    comments: false,
    // Parsing is a fifth of a command's start, and ASCII is read fastest. The names are kept for stack traces.
    minify: { compress: true, mangle: { keepNames: true }, codegen: { removeWhitespace: true, asciiOnly: true } },
    // Each takes in what it imports, unless one of a higher priority has that.
    codeSplitting: {
      groups: [
        chunkOf('parse', /src.cli.parse\.js$/, 3),
        chunkOf('home', /src.(home.home|store.level)\.js$/, 2),
        chunkOf('dialog', /src.dialog.controller\.js$/, 1),
      ],
    },
  },
});
// `npm link` sets this only once, and each build writes the file anew.
chmodSync(join(FOLDER, 'etp.js'), 0o755);

const packages = new Set(output.flatMap(({ moduleIds = [] }) => moduleIds.flatMap((id) => PACKAGE.exec(id) ?? [])));
const licences = [...packages].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
  if (file === undefined) throw new Error(`${name} has no licence file, and so cannot be bundled`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
});
writeFileSync(join(FOLDER, 'LICENSES.txt'), licences.join('\n\n'));
