/**
 * Tells whether what has arrived is a `Value`. The compiler accepts a shape for exactly that type and no other, so a
 * change of an interface shows which shape must follow.
 */
export interface Shape<Value> {
  (value: unknown): value is Value;
  readonly exactly?: (value: Value) => Value;
}

export type Shapes<Whole> = { [Key in keyof Required<Whole>]: Shape<Whole[Key]> };

export function shape<Value>(accepts: (value: unknown) => boolean): Shape<Value> {
  return accepts as Shape<Value>;
}

export const text = shape<string>((value) => typeof value === 'string');
export const number = shape<number>((value) => typeof value === 'number');
export const flag = shape<boolean>((value) => typeof value === 'boolean');
export const nothing = shape<void>((value) => value === undefined);

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Shape<number> {
  return shape((value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most);
}

export function matching<Text extends string>(pattern: RegExp): Shape<Text> {
  return shape((value) => typeof value === 'string' && pattern.test(value));
}

export function oneOf<const Choice>(...choices: Choice[]): Shape<Choice> {
  return shape((value) => choices.includes(value as Choice));
}

export function optional<Value>(inner: Shape<Value>): Shape<Value | undefined> {
  return shape((value) => value === undefined || inner(value));
}

export function either<First, Second>(first: Shape<First>, second: Shape<Second>): Shape<First | Second> {
  return shape((value) => first(value) || second(value));
}

export function listOf<Item>(item: Shape<Item>): Shape<Item[]> {
  return shape((value) => Array.isArray(value) && value.every((one) => item(one)));
}

/** Items at the end may be missing if their shapes are optional. */
export function tuple<Items extends unknown[]>(...items: Shapes<Items> & unknown[]): Shape<Items> {
  const shapes = items as Shape<unknown>[];
  return shape(
    (value) => Array.isArray(value) && value.length <= shapes.length && shapes.every((item, at) => item(value[at])),
  );
}

export function object<Whole>(parts: NoInfer<Shapes<Whole>>): Shape<Whole> {
  const entries = Object.entries<Shape<unknown>>(parts as Record<string, Shape<unknown>>);
  return shape(
    (value) =>
      typeof value === 'object' &&
      value !== null &&
      !Array.isArray(value) &&
      entries.every(([key, part]) => part((value as Record<string, unknown>)[key])),
  );
}
