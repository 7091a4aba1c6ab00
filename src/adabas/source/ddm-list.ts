import { sourceMessages } from '../../messages/sources.js';
import type { NamedText } from '../../text/input.js';
import { type DdmRow, readRows } from './ddm-rows.js';
import { excerpt, faultAt, type Line, linesOf } from './line.js';

export interface Ddm {
  /** Empty where the source has no header. */
  name: string;
  /** Where it starts. */
  place: string;
  /** The file that it was made for; 0 where it names none. */
  dbid: number;
  fnr: number;
  /** Parses on demand, so that a faulty DDM does not block the others in its file. */
  rows(): DdmRow[];
}

type Section = Omit<Ddm, 'rows'> & { lines: Line[] };

const HEADER = /^ *DB: *(\d+) +FILE: *(\d+) +- +(\S+)/i;
const HEADING = /^ *(?:T +L|TYL) +DB +NAME\b/i;
const TYPE = /^ *TYPE: *(\S+)/i;
const FRAME = /^[- ]+$|^ *CODEPAGE:/i;

/** The DDMs in a DDM source or a SYSTRANS file, in order. Undefined for any other text. */
export function listDdms(source: NamedText): Ddm[] | undefined {
  const lines = linesOf(source);
  const sections = /^\*[HC]\*\*/.test(lines[0]?.text ?? '') ? systransSections(lines) : sourceSections(lines);
  return sections?.map(({ lines: body, ...ddm }) => ({ ...ddm, rows: () => readRows(tableOf(body)) }));
}

function sourceSections(lines: Line[]): Section[] | undefined {
  const sections: Section[] = [];
  for (const line of lines) {
    const [header, dbid = 0, fnr = 0, name = ''] = HEADER.exec(line.text) ?? [];
    if (header !== undefined || (sections.length === 0 && HEADING.test(line.text))) {
      sections.push({ name: excerpt(name), place: line.place, dbid: Number(dbid), fnr: Number(fnr), lines: [] });
    }
    sections.at(-1)?.lines.push(line);
  }
  return sections.length > 0 ? sections : undefined;
}

function systransSections(lines: Line[]): Section[] {
  const sections: Section[] = [];
  let section: Section | undefined;
  for (const { place, text } of lines) {
    if (text.startsWith('*C**')) {
      const isDdm = text.charAt(76) === 'V';
      section = isDdm ? { name: excerpt(text.slice(44, 76)), place, dbid: 0, fnr: 0, lines: [] } : undefined;
      if (section !== undefined) sections.push(section);
    } else if (section === undefined) continue;
    else if (text.startsWith('*D04')) {
      section.dbid = Number(text.slice(4, 9)) || 0;
      section.fnr = Number(text.slice(9, 14)) || 0;
    } else if (text.startsWith('*S**') && text.length > 4) section.lines.push({ place, text: text.slice(4) });
    else if (!text.startsWith('*')) throw faultAt(place, sourceMessages.badRow({ text: excerpt(text) }));
  }
  return sections;
}

/** Drops the frame around the rows, and the margin of a source that was pasted with an indent. */
function tableOf(lines: Line[]): Line[] {
  const margin = lines.find(({ text }) => HEADING.test(text))?.text.search(/[^ ]/) ?? 0;
  return lines.flatMap(({ place, text }) => {
    const type = TYPE.exec(text)?.[1];
    if (type !== undefined && !/^ADA/i.test(type))
      throw faultAt(place, sourceMessages.notAdabas({ type: excerpt(type) }));
    if ([HEADER, HEADING, TYPE, FRAME].some((pattern) => pattern.test(text))) return [];
    return { place, text: text.slice(Math.min(margin, text.search(/[^ ]/))) };
  });
}
