import { commandMessages } from '../messages/command-line.js';
import { EtpError, type Message, messageLines } from '../messages/message.js';
import { printable } from '../messages/printable.js';

/** The reader of standard output has gone, as `head` does. The command ends without a word. */
export class ClosedPipe extends Error {}

export function outputFault(error: NodeJS.ErrnoException): Error {
  if (error.code === 'EPIPE' || error.code === 'ERR_STREAM_DESTROYED') return new ClosedPipe();
  return new EtpError(commandMessages.outputFailed({ reason: error.message }), { cause: error });
}

/** Writes to standard output. Awaiting it holds a command to its reader's pace. */
export function print(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) => (error ? reject(outputFault(error)) : resolve()));
  });
}

export function printLines(lines: string[]): Promise<void> {
  return print(lines.map((line) => `${line}\n`).join(''));
}

export function printJson(value: unknown): Promise<void> {
  return printLines([JSON.stringify(value, undefined, 2)]);
}

let writeMessage = (message: Message): void => {
  process.stderr.write(`${messageLines(message).map(printable).join('\n')}\n`);
};

/** Errors, warnings and notices all go to standard error. */
export function printMessage(message: Message): void {
  writeMessage(message);
}

/** For a server, whose standard error is its log. It holds for the rest of the process, also for a fatal error. */
export function divertMessages(write: (message: Message) => void): void {
  writeMessage = write;
}

/** A message that is the command's result goes to standard output. */
export function printResult(message: Message): Promise<void> {
  return printLines(messageLines(message).map(printable));
}
