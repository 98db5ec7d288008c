class Thread:
    name = daemon = ident = native_id = _UNKNOWN
    join = setDaemon = setName = _nothing
    is_alive = isDaemon = _truth
    getName = _text

    def __init__(
        self,
        group: _Value = _NOTHING,
        target: _Value = _NOTHING,
        name: _Value = _NOTHING,
        args: _Value = _NOTHING,
        kwargs: _Value = _NOTHING,
        *,
        daemon: _Value = _NOTHING,
    ) -> None:
        self._target = target
        self._args = args
        self._kwargs = kwargs

    def start(self) -> None:
        self.run()

    def run(self) -> None:
        self._target(*self._args, **self._kwargs)


class Timer(Thread):
    cancel = _nothing
    finished = interval = _UNKNOWN

    def __init__(self, interval: _Value, function: _Value, args: _Value = _NOTHING, kwargs: _Value = _NOTHING) -> None:
        Thread.__init__(self, None, function, None, args, kwargs)


class local:
    pass
