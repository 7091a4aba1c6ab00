import { signOnScreen } from '../../screens/sign-on.js';
import type { Clock } from '../adabas/stamp.js';
import { accessMessages } from '../messages/access.js';
import { EtpError, type Message } from '../messages/message.js';
import type { Display } from './model/display.js';
import { Form } from './model/form.js';
import { COMMAND_FIELD, compose } from './model/frame.js';
import { functionOfKey, functionOfText } from './model/functions.js';

interface SignOnOptions<Pass> {
  display: Display;
  clock: Clock;
  /** Rejects with an EtpError to refuse. */
  admit(user: string, password: string): Promise<Pass>;
}

const LEAVING = ['EXIT', 'CANCEL', 'FIN'];

/** Shows the sign-on screen until somebody has been admitted. Gives nothing if the user leaves. */
export async function signOn<Pass>({ display, clock, admit }: SignOnOptions<Pass>): Promise<Pass | undefined> {
  for (let messages: Message[] = []; ; ) {
    // Nothing typed is shown again, as a password may have gone into the wrong field.
    const form = new Form(signOnScreen);
    const scene = { screen: form.view(), windows: [], timeMs: clock(), messages, command: '', flipped: false };
    const answer = await display.exchange(compose(scene));
    if (answer === undefined) return undefined;
    const { key, changes } = answer;
    if (key !== 'ENTER' && !key.startsWith('PF')) continue;
    const action = key === 'ENTER' ? functionOfText(changes[COMMAND_FIELD] ?? '') : functionOfKey(Number(key.slice(2)));
    if (LEAVING.includes(action ?? '')) return undefined;
    form.accept(changes);
    const [user, password] = [form.text('user'), form.text('password')];
    messages = [accessMessages.signOnFirst()];
    if (key !== 'ENTER' || user === '' || password === '') continue;
    try {
      return await admit(user, password);
    } catch (error) {
      if (!(error instanceof EtpError)) throw error;
      messages = [error.detail];
    }
  }
}
