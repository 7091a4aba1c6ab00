import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { openStaff } from '../cli/staff.js';
import { openCli } from '../support/cli.js';

/** Makes the folder a project that has the package installed, and gives the way to run Node in it. */
function install(cli) {
  mkdirSync(join(cli.folder, 'node_modules'));
  symlinkSync(resolve('.'), join(cli.folder, 'node_modules/etp'));
  cli.write('package.json', '{"type":"module"}');
  return (...words) => promisify(execFile)(process.execPath, words, { cwd: cli.folder, timeout: 100_000 });
}

test('the package exports these and no more, and its declarations stand alone', async () => {
  const cli = openCli();
  const node = install(cli);
  const probe = `console.log(Object.keys(await import('etp')).join());
    await import('etp/dist/src/home/home.js').catch(({ code }) => console.log(code));`;
  expect((await node(cli.write('probe.js', probe))).stdout).toBe('EtpError,open\nERR_PACKAGE_PATH_NOT_EXPORTED\n');

  const [index, ...rest] = ['index', 'types', 'error'].map((name) =>
    readFileSync(`dist/src/library/${name}.d.ts`, 'utf8'),
  );
  expect(/export type \{ (.*) \}/.exec(index)[1]).toBe(
    'Changes, Client, Fields, OpenOptions, Query, StoredRecord, Value, XrefRow',
  );
  expect(new Set(index.match(/(?<=from |import\()['"][^'"]+/g))).toEqual(new Set(["'./types.js", "'./error.js"]));
  expect(rest.join('')).not.toMatch(/\bimport\b/);

  const program = `import { type Client, EtpError, open, type StoredRecord } from 'etp';
    const db: Client = await open('home', { user: 'A' });
    const record: StoredRecord | undefined = await db.read('10/11', 1, { hold: true });
    if (record) await db.update('10/11', record.isn, { ...record, AE: null, AQ: [{ AT: [1, '2'] }] });
    for await (const { isn } of db.find('10/11', { where: { AE: ['A', null] }, from: { AM: 1 } })) isn.toFixed();
    await db.commit().catch((error) => error instanceof EtpError && error.response?.toFixed());
    // @ts-expect-error
    db.find('10/11', { AE: 'A' });`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2022'],
    types: [],
  };
  cli.write('tsconfig.json', JSON.stringify({ compilerOptions, files: [cli.write('program.ts', program)] }));
  expect((await node(resolve('node_modules/typescript/bin/tsc')).catch((error) => error)).stdout).toBe('');
});

test('the examples of the manual print what they say', async () => {
  const cli = openCli();
  const node = install(cli);
  await cli.succeed('demo --home .etp');
  const examples = [...readFileSync('docs/library.md', 'utf8').matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  expect(examples).toHaveLength(4);
  for (const code of examples) {
    const promised = code.match(/(?<=\/\/ prints ).*\n/g).join('');
    expect(await node(cli.write('example.js', code))).toEqual({ stdout: promised, stderr: '' });
  }
});

test('a program loads no screen or command line package, and ends by itself after close', async () => {
  const cli = await openStaff();
  const node = install(cli);
  cli.write(
    'hooks.js',
    `export function resolve(name, context, next) {
      if (/^(ink|react|blessed|yargs|prom-client|pg|mysql2|libsql)\\b/.test(name)) throw new Error('loads ' + name);
      return next(name, context);
    }`,
  );
  const program = cli.write(
    'program.js',
    `(await import('node:module')).register('./hooks.js', import.meta.url);
    const db = await (await import('etp')).open(process.argv[2]);
    const isn = await db.store('10/11', { AA: process.argv[3] });
    await db.commit();
    await db.find('10/11', { where: { AA: process.argv[3] } })[Symbol.asyncIterator]().next();
    await db.close();
    console.log(isn, await import('ink').catch(({ message }) => message));`,
  );
  expect((await node(program, cli.home, 'HOLDER')).stdout).toBe('1 loads ink\n');
  const server = cli.start('serve --adatcp 10=0');
  await server.waitFor(/^ready.*\n/);
  expect((await node(program, cli.home, 'GUEST')).stdout).toBe('2 loads ink\n');
  expect((await node(program, `adatcp://${server.seen.stdout.trim().split('=')[2]}`, 'URL')).stdout).toBe(
    '3 loads ink\n',
  );
});
