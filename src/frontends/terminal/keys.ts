import { StringDecoder } from 'node:string_decoder';
import type { AttentionKey } from '../../dialog/model/display.js';

export type Motion = 'up' | 'down' | 'left' | 'right' | 'tab' | 'backTab' | 'home' | 'end';
export type Erasure = 'backspace' | 'delete' | 'eraseToEnd' | 'eraseField';

export type Key =
  | { kind: 'character'; character: string }
  | { kind: 'move'; motion: Motion }
  | { kind: 'erase'; erasure: Erasure }
  | { kind: 'attention'; key: AttentionKey }
  | { kind: 'insert' | 'reset' | 'interrupt' | 'suspend' | 'redraw' };

const ESC = '\x1b';
const LONGEST_SEQUENCE = 64;

const move = (motion: Motion): Key => ({ kind: 'move', motion });
const erase = (erasure: Erasure): Key => ({ kind: 'erase', erasure });
const attention = (key: AttentionKey): Key => ({ kind: 'attention', key });
const pf = (number: number): Key => attention(`PF${number}`);

const CONTROL_KEYS: Record<string, Key> = {
  '\r': attention('ENTER'),
  '\n': attention('ENTER'),
  '\t': move('tab'),
  '\b': erase('backspace'),
  '\x7f': erase('backspace'),
  '\x01': move('home'),
  '\x03': { kind: 'interrupt' },
  '\x04': erase('delete'),
  '\x05': move('end'),
  '\x0b': erase('eraseToEnd'),
  '\x0c': { kind: 'redraw' },
  '\x0f': { kind: 'insert' },
  '\x15': erase('eraseField'),
  '\x1a': { kind: 'suspend' },
};

/** Each key by what follows its Escape. Terminals pass each other's spellings on, so all are known at once. */
function escapeSequences(terminalType: string): Map<string, Key> {
  const table = new Map<string, Key>();
  const spell = (key: Key, ...spellings: string[]): void => {
    for (const spelling of spellings) table.set(spelling, key);
  };
  spell(move('up'), '[A', 'OA');
  spell(move('down'), '[B', 'OB');
  spell(move('right'), '[C', 'OC');
  spell(move('left'), '[D', 'OD');
  spell(move('home'), '[H', 'OH', '[1~', '[7~');
  spell(move('end'), '[F', 'OF', '[4~', '[8~');
  spell(move('backTab'), '[Z', '\t');
  spell(erase('delete'), '[3~');
  spell(erase('eraseToEnd'), '[1;2F', '[1;5F', '[8$', '[8^');
  spell({ kind: 'insert' }, '[2~');
  spell(attention('ENTER'), 'OM');
  spell(attention('CLEAR'), 'c');
  for (const number of [1, 2, 3] as const) spell(attention(`PA${number}`), String(number));
  spell(pf(7), '[5~');
  spell(pf(8), '[6~');

  for (const [index, letter] of [...'PQRS'].entries()) {
    spell(pf(index + 1), `O${letter}`, `[${letter}`);
    spell(pf(index + 13), `[1;2${letter}`, `O1;2${letter}`, `O2${letter}`);
  }
  for (const [index, letter] of [...'ABCDE'].entries()) spell(pf(index + 1), `[[${letter}`);
  for (const [index, code] of [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].entries()) {
    spell(pf(index + 1), `[${code}~`);
    spell(pf(index + 13), `[${code};2~`, `[${code}$`);
  }
  // The Linux console sends these for Shift+F1 to F8, and rxvt for Shift+F3 to F10.
  const firstShifted = terminalType.startsWith('rxvt') ? 15 : 13;
  for (const [index, code] of [25, 26, 28, 29, 31, 32, 33, 34].entries()) spell(pf(firstShifted + index), `[${code}~`);
  // In rxvt, Shift+F1 and F2 cannot be told from F11 and F12, so Ctrl stands in for Shift.
  spell(pf(13), '[11^');
  spell(pf(14), '[12^');

  // The numeric keypad in application mode.
  for (const character of '*+,-./0123456789') {
    spell({ kind: 'character', character }, `O${String.fromCharCode(character.charCodeAt(0) + 64)}`);
  }
  return table;
}

// Both match what follows an Escape. In rxvt, `$` ends a sequence.
const WHOLE_SEQUENCE = /^(?:\[\[[A-Z]|\[[0-?]*[$@-Z\\-~]|O[\d;]*[@-~])/;
const BEGUN_SEQUENCE = /^(?:\[\[|\[[0-?]*|O[\d;]*)?$/;

/** Turns what a terminal sends into keys, however the bytes are split. */
export class KeyDecoder {
  readonly #sequences: Map<string, Key>;
  readonly #utf8 = new StringDecoder('utf8');
  #begun = '';
  #afterReturn = false;

  constructor(terminalType: string) {
    this.#sequences = escapeSequences(terminalType);
  }

  read(bytes: Buffer): Key[] {
    // Pasted text may have its accents as separate characters.
    const text = this.#begun + this.#utf8.write(bytes).normalize('NFC');
    const keys: Key[] = [];
    this.#begun = '';
    for (let at = 0; at < text.length; ) {
      const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
      const endsReturn = this.#afterReturn && character === '\n';
      this.#afterReturn = character === '\r';
      at += character.length;
      if (character === ESC) {
        const rest = text.slice(at, at + LONGEST_SEQUENCE);
        if (rest.length < LONGEST_SEQUENCE && BEGUN_SEQUENCE.test(rest)) {
          this.#begun = ESC + rest;
          break;
        }
        at += this.#readSequence(rest, keys);
      } else if (!endsReturn) {
        const key = /\p{Cc}/u.test(character) ? CONTROL_KEYS[character] : { kind: 'character' as const, character };
        if (key) keys.push(key);
      }
    }
    return keys;
  }

  /** To be called after a silence: an Escape that nothing has followed was the Esc key. */
  expire(): Key[] {
    const keys: Key[] = this.#begun === ESC ? [{ kind: 'reset' }] : [];
    this.#begun = '';
    this.#afterReturn = false;
    return keys;
  }

  /** Gives the number of characters used. A sequence that we do not know is dropped whole, not typed. */
  #readSequence(rest: string, keys: Key[]): number {
    const sequence = WHOLE_SEQUENCE.exec(rest)?.[0];
    const key = this.#sequences.get(sequence ?? rest.charAt(0));
    if (key) keys.push(key);
    else if (sequence === undefined) keys.push({ kind: 'reset' });
    return sequence?.length ?? (key ? 1 : 0);
  }
}
