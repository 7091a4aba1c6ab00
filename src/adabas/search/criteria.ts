import { type Caller, fromAscii, trimEnd } from '../buffers/caller.js';
import { type BufferReader, conversionOf, convert, isText } from '../buffers/conversion.js';
import { fault, placed, Refusal } from '../buffers/fault.js';
import { checkIndicator } from '../buffers/format.js';
import { decodeFixed, inOrder } from '../buffers/numbers.js';
import type { Bytes } from '../bytes.js';
import type { ResponseError } from '../call.js';
import { compareValues } from '../compare.js';
import type { Derived, Field, Layout } from '../layout.js';
import { phoneticKey } from '../phonetic.js';
import type { Connector, FieldTerm, Term } from './syntax.js';
import type { Bound, Range, Search, ValueSearch } from './tree.js';

/** From the loosest to the tightest. N and S bind tighter still. */
const LEVELS: [Connector, 'and' | 'or'][] = [
  ['Y', 'and'],
  ['R', 'or'],
  ['D', 'and'],
  ['O', 'or'],
];

export function misfit(term: { offset: number; name?: string }, cause: string, subcode = 0): ResponseError {
  return fault(61, subcode, cause, { buffer: 'S', offset: term.offset, field: term.name });
}

const isPhonetic = (element: Field | Derived): boolean =>
  element.kind === 'derived' && element.definition.kind === 'phonetic';

/** Builds the search for one file's expressions, taking their values from the value buffer in order. */
export class Criteria {
  private at = 0;

  constructor(
    private readonly layout: Layout,
    private readonly terms: Term[],
    private readonly values: BufferReader,
    private readonly caller: Caller,
  ) {}

  build(level = 0): Search {
    const joining = LEVELS[level];
    if (joining === undefined) return this.expression();
    const [connector, kind] = joining;
    const first = this.build(level + 1);
    const operands = [first];
    for (let term = this.joined(connector); term !== undefined; term = this.joined(connector)) {
      const operand = this.build(level + 1);
      if (connector === 'O' && subjectOf(operand) !== subjectOf(first)) {
        throw misfit(term, 'O joins expressions on the same field; R joins others');
      }
      operands.push(operand);
    }
    return operands.length === 1 ? first : { kind, operands };
  }

  private joined(connector: Connector): Term | undefined {
    const term = this.terms[this.at];
    return term?.connector === connector ? term : undefined;
  }

  private expression(): Search {
    const term = this.terms[this.at] as Term;
    const search = this.single(term);
    const stray = this.joined('S') ?? this.joined('N');
    if (stray !== undefined) throw misfit(stray, 'S joins two values of a field, and N follows such a range');
    return search;
  }

  private single(term: Term): Search {
    if (term.kind === 'list') {
      this.at++;
      return { kind: 'list', commandId: term.commandId.padEnd(4, fromAscii(' ', this.caller)), offset: term.offset };
    }
    const element = this.element(term);
    if (term.nullIndicator) return this.nullTest(term, element);
    const search: ValueSearch = { kind: 'values', element, range: {}, except: [] };
    if (term.occurrence !== undefined) search.occurrence = term.occurrence;
    const isRange = this.terms[this.at + 1]?.connector === 'S';
    if (isPhonetic(element) && (isRange || (term.comparator ?? 'EQ') !== 'EQ')) {
      throw misfit(term, 'a phonetic descriptor is searched only for equality');
    }
    if (term.comparator === 'NE' && !isRange) search.except.push(this.range(search));
    else search.range = this.range(search);
    for (let next = this.joined('N'); isRange && next !== undefined; next = this.joined('N')) {
      if (next.kind === 'field' && next.comparator === 'NE') throw misfit(next, 'N takes no NE', 2);
      search.except.push(this.range(search));
    }
    return search;
  }

  /** One expression, or two that S joins. */
  private range(search: ValueSearch): Range {
    const first = this.take(search);
    const { element } = search;
    if (this.joined('S') === undefined) {
      const { comparator = 'EQ' } = first;
      if (comparator === 'GE' || comparator === 'GT') return { low: this.bound(first, element) };
      if (comparator === 'LE' || comparator === 'LT') return { high: this.bound(first, element) };
      const only = { value: this.value(first, element), inclusive: true };
      return { low: only, high: only };
    }
    const second = this.take(search);
    if (!['EQ', 'GE', 'GT'].includes(first.comparator ?? 'EQ')) throw misfit(first, 'a range begins with GE or GT', 2);
    if (!['EQ', 'LE', 'LT'].includes(second.comparator ?? 'EQ')) throw misfit(second, 'a range ends with LE or LT', 2);
    const [low, high] = [this.bound(first, element), this.bound(second, element)];
    if (compareValues(element, low.value, high.value) > 0) throw misfit(second, 'the range ends before it begins', 8);
    return { low, high };
  }

  private take({ element, occurrence }: ValueSearch): FieldTerm {
    const term = this.terms[this.at++] as Term;
    if (term.kind === 'field' && term.name === element.name && term.occurrence === occurrence && !term.nullIndicator) {
      return term;
    }
    throw misfit(term, `S and N need the same field as before, ${element.name}${occurrence ?? ''}`);
  }

  private element(term: FieldTerm): Field | Derived {
    const element = this.layout.elements.get(term.name);
    if (element === undefined) throw misfit(term, `the file has no field ${term.name}`);
    if (element.kind === 'group' || element.kind === 'periodic') throw misfit(term, 'a group cannot be searched');
    const { options } = element.definition;
    if (options.includes('LB')) throw misfit(term, 'a field with LB cannot be searched');
    if (element.kind === 'derived' && !options.includes('DE'))
      throw misfit(term, 'a sub- or superfield cannot be searched');
    if (term.occurrence !== undefined && !element.periodic) throw misfit(term, 'only a periodic group has occurrences');
    return element;
  }

  private nullTest(term: FieldTerm, field: Field | Derived): Search {
    this.at++;
    if (field.kind !== 'field' || !field.nullable) throw misfit(term, 'S needs a field with NC');
    if ((term.comparator ?? 'EQ') !== 'EQ') throw misfit(term, 'a null indicator is searched only for equality', 2);
    inSearchBuffer(term, () => checkIndicator(term.override));
    return this.inValueBuffer(term, () => {
      const indicator = this.values.take(2);
      if (indicator !== '\0\0' && indicator !== '\xff\xff')
        throw new Refusal(52, 0, "a null indicator is X'0000' or X'FFFF'");
      return { kind: 'null', field, isNull: indicator !== '\0\0' };
    });
  }

  private bound(term: FieldTerm, element: Field | Derived): Bound {
    const inclusive = term.comparator !== 'GT' && term.comparator !== 'LT';
    return { value: this.value(term, element, isText(element.format)), inclusive };
  }

  private value(term: FieldTerm, element: Field | Derived, isTextBound = false): Bytes {
    const { override } = term;
    const conversion = inSearchBuffer(term, () => {
      if (override.length === '*' || override.editMask)
        throw new Refusal(41, 0, 'a search takes no * and no edit mask');
      if (term.daylight && !element.definition.options.includes('TZ'))
        throw new Refusal(41, 0, 'D needs a field with TZ');
      if (!isPhonetic(element)) return conversionOf(element, override, this.caller);
      return convert({ format: 'A', length: 20, options: [] }, override, this.caller);
    });
    return this.inValueBuffer(term, () => {
      const daylight = term.daylight ? Number(decodeFixed(inOrder(this.values.take(2), this.caller))) : undefined;
      const bytes = this.values.value(conversion);
      const stem = isTextBound ? trimEnd(bytes, '\xff') : bytes;
      if (stem !== bytes && conversion.blank.length === 1) return highValues(conversion.decode, stem, bytes.length);
      const value = conversion.decode(bytes, daylight);
      return isPhonetic(element) ? phoneticKey(value) : value;
    });
  }

  private inValueBuffer<Result>(term: FieldTerm, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw placed(error, { buffer: 'V', offset: this.values.start, field: term.name });
    }
  }
}

/** Programs fill the end of a range with X'FF'. It must stay the greatest byte, whatever character it is to the caller. */
function highValues(decode: (bytes: Bytes) => Bytes, stem: Bytes, length: number): Bytes {
  const [zeros, ones] = [decode(stem.padEnd(length, '\0')), decode(stem.padEnd(length, '\x01'))];
  return [...zeros].map((byte, at) => (byte === ones[at] ? byte : '\xff')).join('');
}

function inSearchBuffer<Result>(term: FieldTerm, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal && error.response !== 55) throw misfit(term, error.message);
    throw placed(error, { buffer: 'S', offset: term.offset, field: term.name });
  }
}

function subjectOf(search: Search): Field | Derived | undefined {
  return search.kind === 'values' ? search.element : search.kind === 'null' ? search.field : undefined;
}
