// A small dialog of hand-made frames, for both front ends. It is plain JavaScript so that `node` can run it.
import { once } from 'node:events';

export function sampleFrame(message = 'Ready', more = []) {
  return {
    fields: [
      { row: 1, column: 1, text: 'Sample', intensified: true },
      { row: 3, column: 2, text: 'Name' },
      { row: 3, column: 8, text: '________', input: { name: 'name', filler: '_' } },
      { row: 3, column: 17, text: 'N', input: { name: 'flag', filler: '_' }, intensified: true },
      { row: 4, column: 8, text: 'secret  ', input: { name: 'password', filler: ' ', hidden: true } },
      ...['blue', 'red', 'pink', 'green', 'turquoise', 'yellow', 'white'].map((colour, index) => ({
        row: 6,
        column: 2 + 10 * index,
        text: colour,
        colour,
      })),
      { row: 7, column: 2, text: '{bold}{red-fg}Größe{/} £5 ±1° {|}' },
      ...more,
      { row: 21, column: 2, text: message.slice(0, 79) },
      { row: 22, column: 8, text: ' '.repeat(73), input: { name: 'command', filler: ' ' } },
      { row: 24, column: 77, text: 'Last' },
    ],
    cursor: { row: 3, column: 8 },
  };
}

/** Shows each answer on the next frame. PF3 leaves, PF5 works until stopped, and PF6 to PF8 misbehave. */
export async function sampleDialog(display) {
  const history = [];
  let message;
  for (;;) {
    const answer = await display.exchange(sampleFrame(message, history));
    if (!answer) return 'gone';
    if (answer.key === 'PF3') return 'left';
    const changes = Object.entries(answer.changes).map(([name, text]) => ` ${name}=${text.trimEnd()}`);
    message = `Got ${answer.key}${changes.join('')}.`;
    if (history.length < 10) history.push({ row: 9 + history.length, column: 2, text: message.slice(0, 79) });
    if (answer.key === 'PF5') {
      await once(display.busy(sampleFrame('Working')), 'abort');
      message = 'Stopped';
    }
    if (answer.key === 'PF6') throw new Error('thrown by the dialog');
    if (answer.key === 'PF7') {
      setImmediate(() => {
        throw new Error('thrown from nowhere');
      });
    }
    if (answer.key === 'PF8') message = 'a\x1b[2Jb\x9b1m\r\n\x07\x11\x1d\x9f漢c';
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
