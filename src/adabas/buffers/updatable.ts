import { fault, inPair } from './fault.js';
import type { CompiledFormat } from './format.js';
import { LAST, type Span } from './format-syntax.js';
import type { Step } from './steps.js';

const ONCE: Span = { from: 0, to: 0 };
const updatable = new WeakSet<CompiledFormat>();

/** Refuses with response 44 the formats of a call that serve only for reading, or name a field twice. */
export function checkUpdatable(formats: CompiledFormat[]): void {
  const only = formats.length === 1 ? formats[0] : undefined;
  if (only !== undefined && updatable.has(only)) return;
  const named = new Set<string>();
  for (const [index, { choices }] of formats.entries()) {
    inPair(index, () => {
      for (const { test, steps } of choices) {
        if (test !== undefined || choices.length > 1) {
          throw fault(44, 1, 'a conditional format serves only for reading', { buffer: 'F', offset: 0 });
        }
        checkSteps(steps, ONCE, named);
      }
    });
  }
  if (only !== undefined) updatable.add(only);
}

function checkSteps(steps: Step[], occurrences: Span, named: Set<string>): void {
  for (const step of steps) {
    const refuse = (cause: string): never => {
      throw fault(44, 1, cause, { buffer: 'F', offset: step.offset, field: step.element?.name });
    };
    if (step.kind === 'compressed' || ('readOnly' in step && step.readOnly)) refuse('this serves only for reading');
    if (step.kind === 'occurrences') checkSteps(step.steps, step.span, named);
    if (step.kind !== 'null' && (step.kind !== 'value' || step.element.multiple || step.segment)) continue;
    const { from, to } = occurrences;
    const keys = to === LAST ? [`${from}-N`] : Array.from({ length: to - from + 1 }, (_, at) => from + at);
    for (const occurrence of keys) {
      const key = `${step.kind} ${step.element.name} ${occurrence}`;
      if (named.has(key)) refuse('an update names the field twice');
      named.add(key);
    }
  }
}
