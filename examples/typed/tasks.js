// @fluid
// A task runner: reads a plan, orders its tasks by what they need, runs several at a time, and reports.

/*: type Task = { name: Str, command: Str, needs: Str[], cost: Num, "retries"?: Num } */
/*: type Outcome = { status: "done", output: Str } | { status: "failed", reason: Str } | { status: "skipped", blocker: Str } */
/*: type Notice = { task: Task, outcome: Outcome } */
/*: type Variables = { "$" + Str?: Str } */
/*: type Shell = (Str) -> Promise<Str> */

const DEFAULT_COST = 1;
const HEADER = /^([\w-]+)\s*:(.*)$/;
const SETTING = /^(cost|retries)\s*=\s*(\d+)$/;

export class PlanError extends Error {
  constructor(message /*: Str */, line /*: Num */) {
    super(`line ${line}: ${message}`);
    this.name = "PlanError";
    this.line = line;
  }
}

/** A binary heap. The item that `compare` puts first comes out first. */
export class Queue /*: <T> */ {
  #items /*: T[] */ = [];
  #compare /*: (T, T) -> Num */;

  constructor(compare /*: (T, T) -> Num */) {
    this.#compare = compare;
  }

  get size() {
    return this.#items.length;
  }

  add(item /*: T */) {
    let at = this.#items.push(item) - 1;
    while (at > 0 && this.#swapIfBefore(at, (at - 1) >> 1)) at = (at - 1) >> 1;
  }

  /*: () -> T | Undefined */
  take() {
    const [first, last] = [this.#items.at(0), this.#items.pop()];
    if (last === undefined || this.size === 0) return first;
    this.#items.splice(0, 1, last);
    for (let at = 0; ; ) {
      const [left, right] = [2 * at + 1, 2 * at + 2];
      const child = this.#isBefore(right, left) ? right : left;
      if (!this.#swapIfBefore(child, at)) return first;
      at = child;
    }
  }

  #isBefore(one /*: Num */, other /*: Num */) {
    const [a, b] = [this.#items.at(one), this.#items.at(other)];
    return a !== undefined && b !== undefined && this.#compare(a, b) < 0;
  }

  #swapIfBefore(child /*: Num */, parent /*: Num */) {
    if (!this.#isBefore(child, parent)) return false;
    const lower = this.#items.splice(child, 1, ...this.#items.slice(parent, parent + 1));
    this.#items.splice(parent, 1, ...lower);
    return true;
  }
}

export class Emitter /*: <E> */ {
  #listeners /*: Set<(E) -> Top> */ = new Set();

  /** Returns a function that removes the listener. */
  on(listener /*: (E) -> Top */) {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  emit(event /*: E */) {
    for (const listener of this.#listeners) listener(event);
  }
}

/*: (Str) -> Str[] */
const words = (text) => text.split(/\s+/).filter((word) => word !== "");

/*: (Str) -> Task[] */
export function parsePlan(text) {
  const tasks /*: Task[] */ = [];
  for (const [index, raw] of text.split("\n").entries()) {
    const line = raw.replace(/#.*/, "").trim();
    if (line === "") continue;
    const header = raw.startsWith(" ") ? null : HEADER.exec(line);
    if (header) {
      const [, name, needs] = header;
      tasks.push({ name, command: "", needs: words(needs), cost: DEFAULT_COST });
      continue;
    }
    const task = tasks.at(-1);
    if (!task) throw new PlanError("a command comes before any task", index + 1);
    const setting = SETTING.exec(line);
    if (setting === null) task.command = task.command ? `${task.command} && ${line}` : line;
    else if (setting[1] === "cost") task.cost = Number(setting[2]);
    else task.retries = Number(setting[2]);
  }
  return tasks;
}

/** Every key has a `$` in front, so a variable named `constructor` is as harmless as any other. */
/*: (Str, Variables) -> Str */
export function expand(command, variables) {
  return command.replace(/\$(\w+)/g, (whole, name) => {
    const key = `$${name}`;
    return Object.hasOwn(variables, key) ? variables[key] : whole;
  });
}

export class Graph {
  #tasks /*: Map<Str, Task> */;
  #weights /*: Map<Str, Num> */ = new Map();

  constructor(tasks /*: Task[] */) {
    this.#tasks = new Map(tasks.map((task) => [task.name, task]));
  }

  static from(text /*: Str */) {
    return new Graph(parsePlan(text));
  }

  get(name /*: Str */) {
    const task = this.#tasks.get(name);
    if (task === undefined) throw new RangeError(`there is no task "${name}"`);
    return task;
  }

  /** The goals and all that they need, each after what it needs. */
  order(...goals /*: Str[] */) {
    const sorted /*: Set<Task> */ = new Set();
    /*: (Str, Str[]) -> Undefined */
    const visit = (name, trail) => {
      if (trail.includes(name)) throw new RangeError(`a cycle: ${[...trail, name].join(" > ")}`);
      const task = this.get(name);
      if (sorted.has(task)) return;
      for (const need of task.needs) visit(need, [...trail, name]);
      sorted.add(task);
    };
    goals.forEach((goal) => visit(goal, []));
    return [...sorted];
  }

  /** The cost of the longest chain of tasks that waits for this one. */
  /*: (Task) -> Num */
  weight(task) {
    const known = this.#weights.get(task.name);
    if (known !== undefined) return known;
    const waiting = [...this.#tasks.values()].filter(({ needs }) => needs.includes(task.name));
    const weight = task.cost + Math.max(0, ...waiting.map((other) => this.weight(other)));
    this.#weights.set(task.name, weight);
    return weight;
  }
}

/*: (Task, Shell, Variables) -> Promise<Outcome> */
async function attempt(task, shell, variables) {
  const retries = Object.hasOwn(task, "retries") ? task.retries : 0;
  let reason = "";
  for (let tries = 0; tries <= retries; tries++) {
    try {
      return { status: "done", output: await shell(expand(task.command, variables)) };
    } catch (error) {
      reason = error instanceof Error ? error.message : "an unknown error";
    }
  }
  return { status: "failed", reason };
}

export class Runner {
  events /*: Emitter<Notice> */ = new Emitter();

  constructor(graph /*: Graph */, shell /*: Shell */, jobs /*: Num */ = 2) {
    this.graph = graph;
    this.shell = shell;
    this.jobs = Math.max(1, jobs);
  }

  /*: (Str[], Variables) -> Promise<Map<Str, Outcome>> */
  async run(goals, variables) {
    const { graph, shell, jobs } = this;
    const outcomes /*: Map<Str, Outcome> */ = new Map();
    const waiting = new Set(graph.order(...goals));
    const ready /*: Queue<Task> */ = new Queue((one, other) => graph.weight(other) - graph.weight(one));
    const settle = (task /*: Task */, outcome /*: Outcome */) => {
      outcomes.set(task.name, outcome);
      this.events.emit({ task, outcome });
    };
    while (waiting.size + ready.size > 0) {
      for (const task of [...waiting].filter(({ needs }) => needs.every((need) => outcomes.has(need)))) {
        waiting.delete(task);
        const blocker = task.needs.find((need) => outcomes.get(need)?.status !== "done");
        if (blocker === undefined) ready.add(task);
        else settle(task, { status: "skipped", blocker });
      }
      const batch = Array.from({ length: jobs }, () => ready.take()).flatMap((task) => (task ? [task] : []));
      await Promise.all(batch.map(async (task) => settle(task, await attempt(task, shell, variables))));
    }
    return outcomes;
  }
}

/*: (Outcome) -> Str */
export function describe(outcome) {
  switch (outcome.status) {
    case "done":
      return outcome.output.trim().split("\n").at(-1) ?? "";
    case "failed":
      return `failed: ${outcome.reason}`;
    case "skipped":
      return `skipped, since ${outcome.blocker} is not done`;
  }
}

/*: (Map<Str, Outcome>) -> Str */
export function summary(outcomes) {
  const counts /*: Map<Str, Num> */ = new Map();
  for (const { status } of outcomes.values()) counts.set(status, (counts.get(status) ?? 0) + 1);
  return [...counts].map(([status, count]) => `${count} ${status}`).join(", ");
}

const PLAN = `
fetch:
  echo fetched $package
lint: fetch   # cheap
  echo no problems
build: fetch
  cost = 5
  echo built $package for $target
test: build
  retries = 1
  exit 1
release: lint test
  echo released
`;

/*: Shell */
const pretend = async (command) => {
  const [program = "", ...rest] = words(command);
  if (program !== "echo") throw new Error(`"${command}" ended with an error`);
  return rest.join(" ");
};

const runner = new Runner(Graph.from(PLAN), pretend);
runner.events.on(({ task, outcome }) => console.log(`${task.name.padEnd(8)}${describe(outcome)}`));
console.log(summary(await runner.run(["release"], { $package: "tasks", $target: "node" })));
