import { once } from 'node:events';
import { createServer } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';
import { Tn3270Server } from '../../src/frontends/tn3270/server.js';
import { sampleDialog } from './frames.mjs';

/** A server of the sample dialog, or of the given one, that notes what happens. It closes when the test ends. */
export function sampleServer({ dialog = sampleDialog, ...options } = {}) {
  const seen = { devices: [], outcomes: [], notices: [] };
  const server = new Tn3270Server({
    async dialog(display, { signal }) {
      seen.devices.push(display.device);
      seen.outcomes.push(await dialog(display, signal));
    },
    onNotice: (message) => seen.notices.push(message),
    ...options,
    // A slow machine must not look like a silent client.
    limits: { silenceMs: 60_000, queryMs: 60_000, ...options.limits },
  });
  onTestFinished(() => server.close());
  return { server, ...seen };
}

/** The same, on a free loopback port. */
export async function listeningServer(options = {}, listener = createServer()) {
  const sample = sampleServer(options);
  listener.on(listener instanceof TlsServer ? 'secureConnection' : 'connection', (socket) =>
    sample.server.accept(socket),
  );
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { ...sample, port: listener.address().port };
}

/** A dialog that shows one frame again and again, and collects the answers. */
export function showing(frame, answers = []) {
  return async (display) => {
    for (let answer = await display.exchange(frame); answer; answer = await display.exchange(frame))
      answers.push(answer);
  };
}
