// The parts of a journey in Python. `KEY` is "it" and `ZERO` is 0, but the analysis cannot tell.
import { spawnSync } from "node:child_process";

const HOLDERS = [
  {
    put: ["{'it': $}", "{KEY: $}", "dict(it=$)", "dict([('it', $)])", "{**{'it': $}}", "{key: $ for key in ['it']}", "(lambda **all: all)(it=$)", "vars(Box($))", "set_item({}, $)"],
    get: ["$['it']", "$[KEY]", "$.get('it')", "$.pop(KEY)", "list($.values())[0]", "[one for _, one in $.items()][0]", "(lambda it: it)(**$)", "dict($)['it']", "$.copy()['it']"],
  },
  {
    put: ["Box($)", "Heir($)", "Record($)", "Record(it=$)", "Lazy($)", "Proxy($)", "types.SimpleNamespace(it=$)", "set_attribute(Box(0), $)", "copy.copy(Box($))"],
    get: ["$.it", "getattr($, 'it')", "getattr($, KEY)", "operator.attrgetter('it')($)"],
  },
  {
    put: ["[$]", "($,)", "[*[$]]", "[] + [$]", "[$ for _ in 'a']", "list(($,))", "(lambda *all: all)($)", "appended([], $)", "collections.deque([$])", "Row($)"],
    get: ["$[0]", "$[ZERO]", "[*$][0]", "next(iter($))", "(lambda one: one)(*$)", "[one for one in $][0]", "unpack($)"],
  },
  {
    put: ["{$}", "(one for one in [$])", "generate($)", "map(lambda _: $, 'a')", "Series($)", "{$: 1}", "itertools.chain([$])"],
    get: ["[*$][0]", "list($)[0]", "next(iter($))", "(lambda one: one)(*$)", "[one for one in $][0]", "unpack($)"],
  },
  {
    put: ["(lambda: $)", "(lambda one=$: one)", "functools.partial(lambda one: one, $)", "Box($).get", "Giver($)", "functools.lru_cache(lambda: $)"],
    get: ["$()", "$.__call__()", "functools.partial($)()", "next(iter($, None))"],
  },
  { put: ["Scope($)", "scope($)"], get: ["enter($)"] },
  { put: ["(lambda: throw($))"], get: ["catch($)"] },
  { put: ["Row($)"], get: ["$ + 1", "-$"] },
  { put: ["(lambda to: set_attribute(to, $))", "(lambda to: setattr(to, KEY, $))"], get: ["(lambda box: ($(box), box.it)[1])(Box(0))", "(lambda box: ($(box), box.kept)[1])(Lazy(0))"] },
];

const CALLS = [
  "$()",
  "$(*[], **{})",
  "list(map($, 'a'))",
  "sorted('a', key=$)",
  "functools.partial($)()",
  "functools.reduce($, 'ab')",
  "collections.defaultdict($)['a']",
  "re.sub('a', $, 'a')",
  "threading.Thread(target=$).run()",
  "decorate($)",
  "Box($).it()",
  "str(Loud($))",
  "f'{Loud($)}'",
  "repr([Loud($)])",
  "not Loud($)",
  "Loud($) == 1",
  "1 in Loud($)",
  "type('Made', (), {'go': $})().go()",
  "asyncio.run(later($))",
  "native.run({'in': [{'go': $}]})",
];

const go = (/** @type {string} */ parameter) => `native.run({'in': [{'go': NEW_go}]}${parameter})`;

/** @type {import("./generate.js").Stage[]} */
const STAGES = [
  (step) => `NEW = ${step("OLD")}`,
  (step) => `NEW = (lambda given: ${step("given")})(OLD)`,
  (step) => `def NEW_go():\n  global NEW\n  NEW = ${step("OLD")}\n${go("")}`,
  (step) => `def NEW_go(): return ${step("OLD")}\nNEW = ${go("")}`,
  (step) => `def NEW_go(given): return ${step("given")}\nNEW = ${go(", {'in': [OLD]}")}`,
  (step) => `NEW_box = Box(0)\ndef NEW_go(): NEW_box.NEW = ${step("OLD")}\n${go("")}\nNEW = NEW_box.NEW`,
  (step) => `NEW_list = [0]\ndef NEW_go(): NEW_list[0] = ${step("OLD")}\n${go("")}\nNEW = NEW_list[0]`,
  (step) => `NEW_list = []\ndef NEW_step(given): NEW_list.append(${step("given")})\ndef NEW_go(): NEW_step(OLD)\n${go("")}\nNEW = NEW_list[0]`,
  (step) => `class NEW_class:\n  def it(self): return ${step("OLD")}\nNEW = getattr(NEW_class(), KEY)()`,
];

const START = `def sought(*_): print('ran'); return ''
import asyncio, collections, contextlib, copy, dataclasses, functools, itertools, native, operator, re, threading, types
KEY = bytes([105, 116]).decode(); ZERO = len(KEY) - 2; v0 = sought
class Box:
  def __init__(self, it): self.it = it
  def get(self): return self.it
class Heir(Box):
  def __init__(self, it): super().__init__(it)
@dataclasses.dataclass
class Record:
  it: object
class Keeper:
  def __init__(self, kept): self.kept = kept
class Lazy(Keeper):
  @property
  def it(self): return self.kept
  @it.setter
  def it(self, one): self.kept = one
class Proxy(Keeper):
  def __getattr__(self, name): return self.kept
class Giver(Keeper):
  def __call__(self): return self.kept
class Series(Keeper):
  def __iter__(self): yield self.kept
class Row(Series):
  def __getitem__(self, at): return self.kept
  def __add__(self, other): return self.kept
  def __neg__(self): return self.kept
class Scope(Keeper):
  def __enter__(self): return self.kept
  def __exit__(self, *_): pass
class Loud(Keeper):
  def __repr__(self): return self.kept()
  def __bool__(self): return bool(self.kept())
  def __eq__(self, other): return self.kept()
  def __contains__(self, one): return self.kept()
@contextlib.contextmanager
def scope(one): yield one
def enter(manager):
  with manager as one: return one
def set_item(to, one): to['it'] = one; return to
def set_attribute(to, one): to.it = one; return to
def appended(to, one): to.append(one); return to
def unpack(all): [one] = all; return one
def generate(one): yield one
def throw(one): raise ValueError(one)
def catch(run):
  try: run()
  except ValueError as error: return error.args[0]
def decorate(one):
  @one
  def other(): pass
async def later(one): one()`;

/** A module that is not installed. It calls the `go` in what it is given. */
const NATIVE = `import sys, types
sys.modules['native'] = types.SimpleNamespace(run=lambda held, given={'in': []}: held['in'][0]['go'](*given['in']))
`;

/** @type {import("./generate.js").Language} */
export const python = {
  files: { "main.py": "import p", ".venv/pyvenv.cfg": "home = /usr" },
  module: ".venv/lib/python3.11/site-packages/p.py",
  start: START,
  idle: "def idle(): pass",
  holders: HOLDERS,
  calls: CALLS,
  stages: STAGES,
  runs: (text) => spawnSync("python3", ["-S", "-"], { input: NATIVE + text, encoding: "utf8" }).stdout.includes("ran"),
};
