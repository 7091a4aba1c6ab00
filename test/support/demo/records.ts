// Synthetic EMPLOYEES and VEHICLES. A record depends only on its number and the seed, so any count streams.
import { CARS, COLOURS, COUNTRIES, JOBS, LANGUAGES } from './words.js';

/** How many records the files in data/ have. */
const DEMO_EMPLOYEES = 1107;
const DEMO_VEHICLES = 987;

const SEED = 1992;
const YEAR = 2025;
const DAY_MS = 86_400_000;
const LETTERS = 'BCDFGHJKLMNPRSTVWXZ';

/** A counter through a 32-bit mixing function, started anew for each record. */
function diceFor(seed: number, number: number) {
  const mix = (value: number) => {
    const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  };
  let counter = mix(mix(seed) + number);
  const between = (least: number, most: number) => {
    counter = (counter + 0x9e3779b9) | 0;
    return least + (mix(counter) % (most - least + 1));
  };
  const pick = <Item>(items: ArrayLike<Item>) => items[between(0, items.length - 1)];
  return {
    between,
    pick,
    chance: (percent: number) => between(1, 100) <= percent,
    some: <Item>(least: number, most: number, make: (index: number) => Item) =>
      Array.from({ length: between(least, most) }, (_, index) => make(index)),
    fill: (pattern: string) => pattern.replace(/[#?]/g, (mark) => (mark === '#' ? `${between(1, 9)}` : pick(LETTERS))),
  };
}

const isoDate = (year: number, day: number) => new Date(Date.UTC(year, 0) + day * DAY_MS).toISOString().slice(0, 10);
const numericDate = (year: number, day: number) => Number(isoDate(year, day).replaceAll('-', ''));

/** As `etp file unload` would write it. */
function withoutEmpties<Fields extends object>(record: Fields): Fields {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value && value.length !== 0)) as Fields;
}

/** `number` counts from 1. Personnel IDs are unique up to 80 million. */
function employee(number: number, seed = SEED) {
  const { between, pick, chance, some, fill } = diceFor(seed, number);
  const country = pick(COUNTRIES);
  const sex = pick('FM');
  const firstNames = sex === 'F' ? country.women : country.men;
  const first = pick(firstNames);
  const [city, postCode, areaCode] = pick(country.cities).split('|');
  const [department, title, pay] = pick(JOBS).split('|');
  const age = between(department === 'MGMT' ? 40 : 22, 64);
  const salary = Number(pay) * country.pay * (1 + (age - 22 + between(0, 15)) / 100);
  return withoutEmpties({
    AA: `${20_000_000 + number}`,
    AC: first,
    AE: pick(country.surnames),
    AD: chance(40) ? pick(firstNames.filter((name) => name !== first)) : undefined,
    AF: pick(age < 30 ? 'SSSM' : 'MMMMMMSSDDW'),
    AG: sex,
    AH: isoDate(YEAR - age, between(0, 364)),
    AI: [pick(country.streets), ...(chance(30) ? [country.flat] : [])].map(fill),
    AJ: city,
    AK: fill(postCode),
    AL: country.code,
    AN: areaCode,
    AM: fill('555####'),
    AO: `${department}${between(1, 4)}0`,
    AP: title,
    AQ: some(1, Math.min(4, age - 21), (yearsAgo) =>
      withoutEmpties({
        AR: country.currency,
        AS: Math.round((salary * 0.97 ** yearsAgo) / 100) * 100,
        AT: some(0, department === 'SALE' ? 3 : 1, () => between(5, 60) * 50),
      }),
    ),
    AU: country.leave,
    AV: between(0, country.leave),
    AW: some(0, 2, (half) => {
      const day = half * 182 + between(0, 160);
      return { AX: numericDate(YEAR + 1, day), AY: numericDate(YEAR + 1, day + between(1, 13)) };
    }),
    AZ: [...new Set([country.language, ...some(0, 2, () => pick(LANGUAGES))])],
  });
}

/** Its driver is one of the first `drivers` employees of the same seed. */
function vehicle(number: number, drivers = DEMO_EMPLOYEES, seed = SEED) {
  const { between, pick, some, fill } = diceFor(~seed, number);
  const driver = employee(between(1, drivers), seed);
  const country = COUNTRIES.find(({ code }) => code === driver.AL);
  const [make, model] = pick(CARS).split('|');
  const built = between(YEAR - 9, YEAR);
  const acquired = between(built, Math.min(YEAR, built + 2));
  // The number is spread over letters and digits, which keeps plates unique.
  const serial = `${LETTERS[number % LETTERS.length]} ${100 + Math.floor(number / LETTERS.length)}`;
  return withoutEmpties({
    AA: fill(country.plate).replace('@', serial),
    AB: (0x1000_0000 + number * 7).toString(16).toUpperCase(),
    AC: driver.AA,
    AD: make,
    AE: model,
    AF: pick(COLOURS),
    AG: built,
    AH: pick('CCP'),
    AI: pick('LP'),
    AJ: numericDate(acquired, between(0, 364)),
    AL: country.currency,
    AM: some(0, Math.min(5, YEAR - acquired), () => between(90, 1800)),
  });
}

export function* employees(count = DEMO_EMPLOYEES, seed = SEED) {
  for (let number = 1; number <= count; number++) yield employee(number, seed);
}

export function* vehicles(count = DEMO_VEHICLES, drivers = DEMO_EMPLOYEES, seed = SEED) {
  for (let number = 1; number <= count; number++) yield vehicle(number, drivers, seed);
}

/** A morning in the personnel office, for `etp apply`: people join with a car, are paid more, take leave, and leave. */
export function* transactions() {
  const drivers = new Set([...vehicles()].map(({ AC }) => AC));
  const walkers = [...employees()].flatMap(({ AA }, index) => (drivers.has(AA) ? [] : index + 1));
  const cars = [...vehicles(DEMO_VEHICLES + 99)].slice(DEMO_VEHICLES);
  for (let round = 1; round <= 6; round++) {
    const joiner = employee(DEMO_EMPLOYEES + round);
    const car = cars.filter(({ AL }) => AL === joiner.AQ[0].AR)[round];
    yield {
      ops: [
        { op: 'store', file: '10/11', record: joiner },
        { op: 'store', file: '10/12', record: { ...car, AC: joiner.AA } },
      ],
    };
    const { AQ } = employee(round);
    const raised = [{ AR: AQ[0].AR, AS: AQ[0].AS + 2500 }, ...AQ];
    yield { ops: [{ op: 'update', file: '10/11', isn: round, record: { AQ: raised } }] };
    yield { ops: [{ op: 'update', file: '10/11', isn: 100 + round, record: { AV: employee(100 + round).AU } }] };
    yield { ops: [{ op: 'delete', file: '10/11', isn: walkers.at(-round) }] };
  }
}
