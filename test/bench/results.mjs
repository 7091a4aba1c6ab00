export const percentile = (numbers, share) => numbers.toSorted((a, b) => a - b)[Math.ceil(numbers.length * share) - 1];

export function median(numbers) {
  const [sorted, middle] = [numbers.toSorted((a, b) => a - b), (numbers.length - 1) / 2];
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

export const figure = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });

/** A line of the table: our figure over another's. Without `atLeast` or `atMost` it has no target. */
export function compared(measure, unit, ours, [peer, theirs], { atLeast, atMost } = {}) {
  const ratio = ours / theirs;
  // A ratio that misses its target must not be shown as the target.
  const round = atLeast !== undefined ? Math.floor : atMost !== undefined ? Math.ceil : Math.round;
  const line = {
    measure,
    ours: `${figure(ours)} ${unit}`,
    peer: `${peer}: ${figure(theirs)}`,
    ratio: (round(100 * ratio) / 100).toFixed(2),
  };
  if (atLeast !== undefined) return { ...line, target: `at least ${atLeast}`, holds: ratio >= atLeast };
  if (atMost !== undefined) return { ...line, target: `at most ${atMost}`, holds: ratio <= atMost };
  return line;
}

/** A line for a share of throughput that is lost. */
export function cost(measure, share, peer, limitPercent) {
  const line = { measure, ours: `${(100 * share).toFixed(1)}%`, peer };
  return limitPercent ? { ...line, target: `under ${limitPercent}%`, holds: 100 * share < limitPercent } : line;
}

export function markdownTable(results) {
  const verdicts = { true: 'yes', false: '**no**' };
  const lines = results.map((one) => [one.measure, one.ours, one.peer, one.ratio, one.target, verdicts[one.holds]]);
  const head = ['Measure', 'etp', 'Against', 'Ratio', 'Target', 'Holds'];
  const [first, ...rest] = [head, ...lines].map((cells) => `| ${cells.join(' | ')} |`);
  return [first, `|${'---|'.repeat(head.length)}`, ...rest].join('\n');
}
