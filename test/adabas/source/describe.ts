import { readFileSync } from 'node:fs';
import { readDefinition } from '../../../src/adabas/source/read.js';
import { EtpError } from '../../../src/messages/message.js';

export const fixture = (name) => ({ name, text: readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8') });

export const fieldLines = ({ fields }) =>
  fields.map((field) =>
    [
      field.level,
      field.name,
      field.format && field.format + field.length,
      ...field.options,
      field.dateTime,
      field.system,
    ]
      .filter(Boolean)
      .join(' '),
  );

export const derivedLines = ({ derived }) =>
  derived.map(({ kind, name, format, length, options, parts }) =>
    [kind, name, format + length, ...options, ...parts.map(({ parent, from, to }) => `${parent}:${from}-${to}`)].join(
      ' ',
    ),
  );

/** The text and hint of the error. */
export function refusal(sources) {
  try {
    readDefinition(sources);
  } catch (error) {
    if (!(error instanceof EtpError)) throw error;
    return `${error.detail.text} ${error.detail.hint ?? ''}`;
  }
  return 'accepted';
}
