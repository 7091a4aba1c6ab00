// A task that kills itself: once ten runs have landed, and so many milliseconds after it has sent twenty more.
import { replicateTransactions } from '../../dist/src/etp/tasks/replication.js';
import { openHome } from '../../dist/src/home/home.js';

const [path, delayMs] = process.argv.slice(2);
const home = await openHome({ path });
let count = 0;
let tenth;

function apply(target, run) {
  const number = ++count;
  if (number <= 10) tenth = target.apply(run);
  if (number <= 10) return tenth;
  if (number > 30) return new Promise(() => {});
  if (number === 30) tenth.then(() => setTimeout(() => process.kill(process.pid, 'SIGKILL'), Number(delayMs)));
  return tenth.then(() => target.apply(run));
}

const target = (dbid) => ({ ...home.target(dbid), apply: (run) => apply(home.target(dbid), run) });
await replicateTransactions({ ...home, target }, { userEtData: true });
