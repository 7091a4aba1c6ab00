import { spawn } from '@lydell/node-pty';
import { decks, Home, MAIN, ROOT } from '../etp.mjs';
import { compared } from '../results.mjs';

const STARTS_A_ROUND = 7;
const ONLY_IMPORTS = "import 'blessed'; import 'level'; import 'yargs'; console.log('imported');";

/** In a pseudo-terminal, from starting Node until it has written the text. */
function millisecondsUntil(text, args) {
  const startMs = performance.now();
  const child = spawn(process.execPath, args, { name: 'xterm-256color', rows: 25, cols: 80, cwd: ROOT });
  let [output, shownMs] = ['', undefined];
  child.onData((data) => {
    output += data;
    if (shownMs !== undefined || !output.includes(text)) return;
    shownMs = performance.now();
    child.kill();
  });
  return new Promise((resolve, reject) =>
    child.onExit(() => (shownMs ? resolve(shownMs - startMs) : reject(new Error(`No '${text}' in: ${output}`)))),
  );
}

export async function start(bench) {
  const home = await (await Home.loaded(bench)).copy();
  await home.deck([decks.addMaster(), decks.addReplicate(20)]);
  bench.flushDisk();
  const sides = {
    etp: () => millisecondsUntil('PF1', [MAIN, '--home', home.path]),
    script: () => millisecondsUntil('imported', ['--input-type=module', '--eval', ONLY_IMPORTS]),
  };
  const { etp, script } = await bench.interleave(sides, bench.rounds * STARTS_A_ROUND);
  return [
    compared('Start to first screen', 'ms', etp, ['Importing blessed, level and yargs', script], { atMost: 1.5 }),
  ];
}
