import { createInterface } from 'node:readline';
import { accessMessages } from '../../messages/access.js';
import { commandMessages } from '../../messages/command-line.js';
import { EtpError } from '../../messages/message.js';
import { decodeText } from '../../text/decode.js';

const LENGTH = { least: 8, most: 64 };
const MOST_INPUT_BYTES = 4096;

function unfit(reason: string): EtpError {
  return new EtpError(accessMessages.unfitPassword({ reason }));
}

/** One that exists already, by whatever rules. */
export async function readPassword(prompt: string): Promise<string> {
  const [password = ''] = process.stdin.isTTY ? await askUnseen([prompt]) : [await firstLine()];
  if (password === '') throw unfit('it is empty');
  return password;
}

export async function readNewPassword(user: string): Promise<string> {
  const prompts = [`Password for ${user}: `, 'The same again: '];
  const [typed = '', again = typed] = process.stdin.isTTY ? await askUnseen(prompts) : [await firstLine()];
  const password = typed.normalize();
  if (again !== typed) throw unfit('the two are not the same');
  if (password.length < LENGTH.least) throw unfit(`it has fewer than ${LENGTH.least} characters`);
  if (password.length > LENGTH.most) throw unfit(`it has more than ${LENGTH.most} characters`);
  if (/\p{C}|\s$/u.test(password)) throw unfit('it has a control character, or a blank at its end');
  return password;
}

async function firstLine(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.includes('\n')) break;
    if (bytes.length > MOST_INPUT_BYTES) throw unfit('its line is too long');
  }
  return (await decodeText(bytes, { name: 'standard input' })).split(/[\r\n]/)[0] ?? '';
}

/** Without an output, readline edits the line and echoes nothing. */
async function askUnseen(prompts: string[]): Promise<string[]> {
  const reader = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const prompt of prompts) {
      process.stderr.write(prompt);
      const { value, done } = await lines.next();
      process.stderr.write('\n');
      if (done) throw new EtpError(commandMessages.interrupted());
      answers.push(value);
    }
    return answers;
  } finally {
    reader.close();
  }
}
