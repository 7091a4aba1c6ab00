import type { Caller } from '../buffers/caller.js';
import { toAscii } from '../buffers/caller.js';
import { BufferReader, isLong } from '../buffers/conversion.js';
import { fault } from '../buffers/fault.js';
import type { Bytes } from '../bytes.js';
import type { Derived, Field, Layout } from '../layout.js';
import { Criteria, misfit } from './criteria.js';
import { type Link, parseSearchSyntax } from './syntax.js';
import type { Coupling, Query, ValueSearch } from './tree.js';

export interface SearchBuffers {
  search: Bytes;
  value: Bytes;
  caller: Caller;
}

const MAX_FILES = 5;
const MAX_COUPLINGS = 42;

/** The search of S1, S2 or S4 on file `fnr`. `layoutOf` throws for a file that cannot be read. */
export function parseSearch(fnr: number, layoutOf: (fnr: number) => Layout, buffers: SearchBuffers): Query {
  const { links, sections } = parseSearchSyntax(buffers.search, buffers.caller);
  const values = new BufferReader(buffers.value, 62);
  const couplings: Coupling[] = [];
  const reached = new Set([fnr]);
  for (const link of links) {
    if (couplings.length === MAX_COUPLINGS) throw misfit(link, `there can be at most ${MAX_COUPLINGS} couplings`);
    if (!reached.has(link.mainFnr)) throw misfit(link, `file ${link.mainFnr} is not the call's file or coupled to it`);
    if (reached.has(link.searchFnr)) throw misfit(link, `file ${link.searchFnr} is coupled already`);
    reached.add(link.searchFnr);
    couplings.push(couple(link, layoutOf));
  }
  const files: Query['files'] = [];
  for (const section of sections) {
    const file = section.fnr ?? fnr;
    if (files.length === MAX_FILES) throw misfit(section, `a search takes at most ${MAX_FILES} files`);
    if (files.some((other) => other.fnr === file)) throw misfit(section, `file ${file} is named twice`);
    if (links.length > 0 && !reached.has(file)) throw misfit(section, `file ${file} is in no coupling`);
    files.push({ fnr: file, search: new Criteria(layoutOf(file), section.terms, values, buffers.caller).build() });
  }
  return { files, couplings };
}

function couple(link: Link, layoutOf: (fnr: number) => Layout): Coupling {
  const { offset, mainFnr, mainName, searchFnr, searchName } = link;
  const fieldOf = (fnr: number, name: string): Field | Derived => {
    const element = layoutOf(fnr).elements.get(name);
    const valued = element?.kind === 'field' || (element?.kind === 'derived' && element.definition.kind !== 'phonetic');
    if (valued && !element.periodic && !element.definition.options.includes('LB')) return element;
    throw misfit({ offset, name }, `file ${fnr} has no such field that can couple`);
  };
  const [mainField, searchField] = [fieldOf(mainFnr, mainName), fieldOf(searchFnr, searchName)];
  if (!mainField.definition.options.includes('DE') || isLong(mainField.definition)) {
    throw misfit({ offset, name: mainName }, "the main file's field must be a descriptor without LA");
  }
  if (mainField.format !== searchField.format) throw misfit({ offset, name: searchName }, 'the formats differ');
  return { mainFnr, mainField, searchFnr, searchField };
}

/**
 * The part of a descriptor's index that L3, L6 or L9 reads; undefined for a search buffer that names nothing.
 * A single value without a comparator is where the read starts, so its meaning depends on `descending`.
 */
export function parseReadRange(layout: Layout, buffers: SearchBuffers, descending: boolean): ValueSearch | undefined {
  const { search: text, value, caller } = buffers;
  if (/^ *(?:\.|\0|$)/.test(toAscii(text, caller))) return undefined;
  const { links, sections } = parseSearchSyntax(text, caller);
  const [first, second, third] = sections[0]?.terms ?? [];
  const plain = links.length === 0 && sections.length === 1 && sections[0]?.fnr === undefined && third === undefined;
  if (
    !plain ||
    first?.kind !== 'field' ||
    first.nullIndicator ||
    first.comparator === 'NE' ||
    (second && second.connector !== 'S')
  ) {
    throw misfit(third ?? second ?? first ?? { offset: 0 }, 'a sequential read takes one value or one range');
  }
  const element = layout.descriptors.find(({ name }) => name === first.name);
  if (element === undefined || (element.kind === 'derived' && element.definition.kind === 'phonetic')) {
    const place = { buffer: 'S', offset: first.offset, field: first.name } as const;
    throw fault(57, 0, 'the file has no such descriptor to read by', place);
  }
  const start = (first.comparator ?? 'EQ') === 'EQ' ? (descending ? 'LE' : 'GE') : first.comparator;
  const terms = second === undefined ? [{ ...first, comparator: start }] : [first, second];
  return new Criteria(layout, terms, new BufferReader(value, 62), caller).build() as ValueSearch;
}
