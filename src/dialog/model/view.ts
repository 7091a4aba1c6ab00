import type { FrameField, Position } from './display.js';
import type { DialogueFunction } from './functions.js';
import type { Box } from './map.js';

/** What a screen or window shows at one moment, without the common frame. */
export interface View {
  title: string;
  titleColumn?: number;
  banner?: string | undefined;
  ownKeys?: Partial<Record<number, string>> | undefined;
  /** Makes it a window. */
  box?: Box;
  fields: FrameField[];
  /** The dialogue functions whose keys are labelled. */
  keys: DialogueFunction[];
  /** The directions in which there are further pages. */
  more?: { backward: boolean; forward: boolean };
  /** Without one, the cursor starts in the first input field. */
  cursor?: Position;
}

/** A screen or window that holds what is typed into it. */
export interface Panel {
  view(): View;
  accept?(changes: Record<string, string>): void;
  /** Paragraphs on the panel as a whole. */
  help: string[];
  /** Paragraphs on one of its input fields. */
  explain?(field: string): string[];
}
