import { writeSync } from 'node:fs';
import { Server } from 'node:net';

// Loaded before etp, so that a test of its addresses opens no port, even if a refusal should fail.
const { listen } = Server.prototype;
Server.prototype.listen = function (place) {
  if (typeof place === 'string') return listen.call(this, place);
  writeSync(1, `would listen on ${place.host}\n`);
  process.exit(0);
};
