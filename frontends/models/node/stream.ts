// node:stream. Chunks pass through `write`, `push` and `pipe`. Node emits the other events, out of sight.

import EventEmitter = require("node:events");

const nothing = (): void => {};

function itself(this: Value): Value {
  return this;
}

function Stream(this: Value): void {
  $escape(this.$listeners);
}

function configure(stream: Value, options: Value): void {
  $escape(stream.$listeners);
  stream._read = options.read;
  stream._write = options.write;
  stream._writev = options.writev;
  stream._transform = options.transform;
  stream._flush = options.flush;
  stream._final = options.final;
  stream._destroy = options.destroy;
  stream._construct = options.construct;
  // Node calls these when it sees fit.
  $escape((): void => {
    stream._construct(nothing);
    stream._read($number);
    stream._destroy($unknown, nothing);
  });
}

function derive(parent: Value, members: Members): Value {
  function Derived(this: Value, options: Value): Value {
    configure(this, options);
    // Without `new` it makes a stream too, which is not followed.
    return $only($unknown, "undefined");
  }
  $inherit(Derived, $unknown);
  $inherit(Derived.prototype, parent.prototype);
  $inherit(Derived.prototype, members);
  return Derived;
}

$members(Stream, {
  prototype: {
    __proto__: $either(EventEmitter.prototype, $unknown),
    constructor: Stream,
    ...$each("destroy pause resume unpipe setEncoding setDefaultEncoding cork uncork", itself),
    pipe(destination: Value): Value {
      destination.emit("pipe", this);
      $escape((): void => {
        destination.write(this[$number]);
        destination.end();
      });
      return destination;
    },
  } as Members,
});

const readable: Members = {
  ...$each("push unshift", function (this: Value, chunk: Value): boolean {
    this[$number] = chunk;
    this.emit("data", chunk);
    return $boolean;
  }),
  read(): Value {
    this._read($number);
    return $either(this[$number], $unknown);
  },
};

const writable: Members = {
  // Outside object mode, text becomes a buffer.
  write(chunk: Value, encoding: Value, done: Value): boolean {
    this._write($either(chunk, $unknown), $string, nothing);
    this._writev([{ chunk, encoding: $string }], nothing);
    $only($either(encoding, done), "function")();
    return $boolean;
  },
  end(chunk: Value, encoding: Value, done: Value): Value {
    this._write($either($only(chunk, "not function"), $unknown), $string, nothing);
    this._final(nothing);
    $only($either(chunk, encoding, done), "function")();
    return this;
  },
};

const transforming: Members = {
  _write(chunk: Value): void {
    this._transform(chunk, $string, (_error: Value, output: Value): boolean => this.push(output));
  },
  _final(): void {
    this._flush((_error: Value, output: Value): boolean => this.push(output));
  },
};

const Readable = derive(Stream, readable);
Readable.from = (source: Value): Value => {
  const stream = new Readable();
  for (const item of source) stream.push($awaited(item));
  return stream;
};

const Duplex = derive(Stream, { __proto__: $either(readable, writable) });
const Transform = derive(Duplex, transforming);

export = $members(Stream, {
  __proto__: $unknown,
  Stream,
  Readable,
  Writable: derive(Stream, writable),
  Duplex,
  Transform,
  PassThrough: derive(Transform, {
    _transform: (chunk: Value, _encoding: string, done: Value): void => done(null, chunk),
  }),
  finished(_stream: Value, options: Value, done: Value): Value {
    $only($either(options, done), "function")($unknown);
    return nothing;
  },
  pipeline(a: Value, b: Value, c: Value, ...more: Value[]): Value {
    const later = $either(b, c, more[$number]);
    $escape($only($either(a, later), "function generator"));
    $only(a, "not function").pipe(b);
    $only(b, "not function").pipe(c);
    $only($either(c, more[$number]), "not function").pipe(more[$number]);
    const listed = $only($only(a, "array")[$number], "not function");
    listed.pipe(listed);
    return $only($either(later, listed), "not function undefined");
  },
});
