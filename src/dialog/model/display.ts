export const ROWS = 24;
export const COLUMNS = 80;

/** Rows and columns count from 1. */
export interface Position {
  row: number;
  column: number;
}

export type Colour = 'blue' | 'red' | 'pink' | 'green' | 'turquoise' | 'yellow' | 'white';

/**
 * A run of characters within one row, from its position on. Fields never overlap. An input field has a free
 * cell on each side, where a 3270 keeps its attribute bytes; after column 80 that is the next row's first.
 * Protected fields may touch each other, as at a window's edge, and a 3270 then shows both alike.
 */
export interface FrameField extends Position {
  /** Exactly what shows, fillers included: printable, and one cell for each UTF-16 code unit. */
  text: string;
  /** Makes it an input field. */
  input?: {
    name: string;
    /** Stands in unused positions, so Insert may push it off the end. */
    filler: '_' | ' ';
    /** What is typed does not show. */
    hidden?: boolean;
  };
  intensified?: boolean;
  /** Without one, a field has the base colour of its protection and intensity. */
  colour?: Colour;
}

export interface Frame {
  /** In screen order. */
  fields: FrameField[];
  cursor: Position;
  alarm?: boolean;
}

export type AttentionKey = 'ENTER' | 'CLEAR' | `PA${1 | 2 | 3}` | `PF${number}`;

export interface Answer {
  key: AttentionKey;
  cursor: Position;
  /** The input fields that were typed in, by name, as they stand: fillers and all. Empty after Clear and PA. */
  changes: Record<string, string>;
}

/** One 3270 terminal, as the controller sees it. */
export interface Display {
  /** Such as `IBM-3279-2-E`, for TECH. */
  readonly device: string;
  /** Shows a frame and waits for an attention key. Gives undefined once the user has gone. */
  exchange(frame: Frame): Promise<Answer | undefined>;
  /**
   * Shows a frame with the keyboard locked, while long work runs. The signal aborts when the user asks for that
   * work to stop (Ctrl-C, Attention) or goes. Calls between two exchanges share one signal.
   */
  busy(frame: Frame): AbortSignal;
}

/** The 24 lines of 80 characters that a frame shows. */
export function frameText(frame: Frame): string[] {
  const lines = Array.from({ length: ROWS }, () => ' '.repeat(COLUMNS));
  for (const { row, column, text, input } of frame.fields) {
    const line = lines[row - 1] ?? '';
    if (!input?.hidden) lines[row - 1] = line.slice(0, column - 1) + text + line.slice(column - 1 + text.length);
  }
  return lines;
}
