interface FunctionEntry {
  /** Capitals are the minimum abbreviation. */
  word: string;
  sign?: string;
  /** The labels of PF13 to PF24 show after FLIP. */
  keys: number[];
  label?: string;
  purpose: string;
}

export const dialogueFunctions = {
  HELP: { word: 'HELP', sign: '?', keys: [1, 13], label: 'Help', purpose: 'Explains the field and the screen' },
  MENU: { word: 'MENU', keys: [2, 14], label: 'Menu', purpose: 'Like EXIT, but goes to the main menu' },
  EXIT: { word: 'EXIT', sign: '.', keys: [3, 15], label: 'Exit', purpose: 'Performs what you entered, and leaves' },
  LAST: { word: 'LAST', keys: [4, 16], label: 'Last', purpose: 'Recalls the last direct command' },
  'LAST *': { word: 'LAST *', keys: [], purpose: 'Lists the last ten direct commands' },
  SAVE: { word: 'SAVE', keys: [5, 17], label: 'Save', purpose: 'Saves what you entered, and stays' },
  FLIP: { word: 'FLIP', keys: [6, 18], label: 'Flip', purpose: 'Shows the other twelve PF keys' },
  BACKWARD: { word: 'BACKward', sign: '-', keys: [7], label: '-', purpose: 'Shows the page before' },
  FORWARD: { word: 'FORward', sign: '+', keys: [8], label: '+', purpose: 'Shows the next page' },
  TECH: { word: 'TECH', keys: [9, 21], label: 'Tech', purpose: 'Shows technical information' },
  CANCEL: { word: 'CANcel', keys: [12, 24], label: 'Canc', purpose: 'Leaves without performing anything' },
  BOTTOM: { word: 'BOTtom', sign: '++', keys: [19], label: '++', purpose: 'Shows the last page' },
  TOP: { word: 'TOP', sign: '--', keys: [20], label: '--', purpose: 'Shows the first page' },
  EXECUTE: { word: 'EXECute', keys: [], purpose: "Performs the screen's function, and leaves" },
  PROCESS: { word: 'PROCess', keys: [], purpose: 'Takes every item that meets the criteria' },
  '*': { word: '*', keys: [], purpose: 'Lists the direct commands' },
  FIN: { word: 'FIN', keys: [], purpose: 'Like EXIT, but ends the session' },
} satisfies Record<string, FunctionEntry>;

export type DialogueFunction = keyof typeof dialogueFunctions;

export const functionEntries = Object.entries(dialogueFunctions) as [DialogueFunction, FunctionEntry][];

export const commonKeys: DialogueFunction[] = ['HELP', 'MENU', 'EXIT', 'LAST', 'FLIP', 'TECH', 'CANCEL'];

export const pagingKeys = ['BACKWARD', 'FORWARD', 'TOP', 'BOTTOM'] as const;

export type Paging = (typeof pagingKeys)[number];

export function isPaging(name: string): name is Paging {
  return pagingKeys.some((key) => key === name);
}

export function functionOfKey(number: number): DialogueFunction | undefined {
  return functionEntries.find(([, { keys }]) => keys.includes(number))?.[0];
}

/** Whether upper-case text is the word, cut no shorter than its capitals. */
export function abbreviates(typed: string, word: string): boolean {
  return word.toUpperCase().startsWith(typed) && typed.length >= word.replace(/[a-z].*/, '').length;
}

export function functionOfText(text: string): DialogueFunction | undefined {
  const typed = text.trim().toUpperCase().replace(/\s+/g, ' ');
  return functionEntries.find(([, { word, sign }]) => typed === sign || abbreviates(typed, word))?.[0];
}
