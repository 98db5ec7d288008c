// node:http and node:https: the objects that a server hands to its listeners, which frameworks extend.

import Stream = require("node:stream");

function IncomingMessage(this: Value): void {
  $escape(this.$listeners);
}

function ServerResponse(this: Value): void {
  $escape(this.$listeners);
}

function Server(this: Value, options: Value, listener: Value): Value {
  const request = new (IncomingMessage as Value)();
  const response = new (ServerResponse as Value)();
  response.req = request;
  $call($only($either(options, listener, this.$listeners.request), "function"), this, request, response);
  $escape(this.$listeners);
  // Without `new` it makes a server too, which is not followed.
  return $only($unknown, "undefined");
}

function itself(this: Value): Value {
  return this;
}

$inherit(IncomingMessage.prototype, Stream.prototype);
$inherit(Server.prototype, Stream.prototype);

$members(ServerResponse, {
  prototype: {
    __proto__: Stream.prototype,
    constructor: ServerResponse,
    ...$each("setHeader appendHeader removeHeader writeHead", itself),
    ...$each("end write", function (this: Value, ...args: Value[]): Value {
      $only(args[$number], "function")();
      return $either(this, $boolean);
    }),
  },
});

export = {
  __proto__: $unknown,
  IncomingMessage,
  ServerResponse,
  Server,
  createServer: (options: Value, listener: Value): Value => new (Server as Value)(options, listener),
  METHODS: [
    "ACL", "BIND", "CHECKOUT", "CONNECT", "COPY", "DELETE", "GET", "HEAD", "LINK", "LOCK", "M-SEARCH", "MERGE",
    "MKACTIVITY", "MKCALENDAR", "MKCOL", "MOVE", "NOTIFY", "OPTIONS", "PATCH", "POST", "PROPFIND", "PROPPATCH",
    "PURGE", "PUT", "QUERY", "REBIND", "REPORT", "SEARCH", "SOURCE", "SUBSCRIBE", "TRACE", "UNBIND", "UNLINK",
    "UNLOCK", "UNSUBSCRIBE",
  ],
};
