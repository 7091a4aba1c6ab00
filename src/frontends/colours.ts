import type { Colour, FrameField } from '../dialog/model/display.js';

/** A field's own colour, or the one of the four base colours that a 3279 gives to its protection and intensity. */
export function colourOf({ colour, input, intensified }: FrameField): Colour {
  if (colour) return colour;
  if (input) return intensified ? 'red' : 'green';
  return intensified ? 'white' : 'blue';
}
