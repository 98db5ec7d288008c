// The language's own types, for the values that only a declaration or an annotation tells of.
// Parameters are left out, and a result is given where a script is likely to go on with it.

interface String {
  at(): string;
  charAt(): string;
  concat(): string;
  normalize(): string;
  padEnd(): string;
  padStart(): string;
  repeat(): string;
  replace(): string;
  replaceAll(): string;
  slice(): string;
  substr(): string;
  substring(): string;
  toLocaleLowerCase(): string;
  toLocaleUpperCase(): string;
  toLowerCase(): string;
  toString(): string;
  toUpperCase(): string;
  trim(): string;
  trimEnd(): string;
  trimStart(): string;
  charCodeAt(): number;
  codePointAt(): number;
  indexOf(): number;
  lastIndexOf(): number;
  localeCompare(): number;
  search(): number;
  endsWith(): boolean;
  includes(): boolean;
  startsWith(): boolean;
  split(): string[];
  match(): string[] | null;
  matchAll(): string[][];
  length: number;
}

interface Number {
  toExponential(): string;
  toFixed(): string;
  toLocaleString(): string;
  toPrecision(): string;
  toString(): string;
}

interface Array {
  concat(): this;
  fill(): this;
  filter(): this;
  reverse(): this;
  slice(): this;
  sort(): this;
  splice(): this;
  toReversed(): this;
  toSorted(): this;
  toSpliced(): this;
  values(): this;
  with(): this;
  entries(): unknown[];
  flat(): unknown[];
  flatMap(): unknown[];
  keys(): unknown[];
  map(): unknown[];
  at(): unknown;
  find(): unknown;
  findLast(): unknown;
  pop(): unknown;
  reduce(): unknown;
  reduceRight(): unknown;
  shift(): unknown;
  findIndex(): number;
  findLastIndex(): number;
  indexOf(): number;
  lastIndexOf(): number;
  push(): number;
  unshift(): number;
  every(): boolean;
  includes(): boolean;
  some(): boolean;
  join(): string;
  toString(): string;
  forEach(): void;
}

interface Promise {
  then(): Promise<unknown>;
  catch(): this;
  finally(): this;
}

interface Function {
  apply(): unknown;
  call(): unknown;
  bind(): this;
}

interface Map {
  get(): unknown;
  set(): this;
  delete(): boolean;
  has(): boolean;
  entries(): unknown[];
  keys(): unknown[];
  values(): unknown[];
  clear(): void;
  forEach(): void;
}

interface Set {
  add(): this;
  delete(): boolean;
  has(): boolean;
  entries(): unknown[];
  keys(): unknown[];
  values(): unknown[];
  clear(): void;
  forEach(): void;
}

interface RegExp {
  test(): boolean;
  exec(): string[] | null;
}

interface Date {
  getDate(): number;
  getDay(): number;
  getFullYear(): number;
  getHours(): number;
  getMinutes(): number;
  getMonth(): number;
  getSeconds(): number;
  getTime(): number;
  setDate(): number;
  setHours(): number;
  setTime(): number;
  valueOf(): number;
  toISOString(): string;
  toJSON(): string;
  toLocaleDateString(): string;
  toLocaleString(): string;
  toLocaleTimeString(): string;
  toString(): string;
  toUTCString(): string;
}

interface ReadonlyMap extends Map {}
interface ReadonlySet extends Set {}
interface WeakMap extends Map {}
interface WeakSet extends Set {}

type ClassDecorator = () => void;
type MethodDecorator = () => void;
type ParameterDecorator = () => void;
type PropertyDecorator = () => void;
