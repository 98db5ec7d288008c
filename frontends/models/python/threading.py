class Thread:
    name = daemon = ident = native_id = _UNKNOWN
    join = setDaemon = setName = _nothing
    is_alive = isDaemon = _truth
    getName = _text

    def __init__(self, group=_NOTHING, target=_NOTHING, name=_NOTHING, args=_NOTHING, kwargs=_NOTHING, *, daemon=_NOTHING):
        self._target = target
        self._args = args
        self._kwargs = kwargs

    def start(self):
        self.run()

    def run(self):
        self._target(*self._args, **self._kwargs)


class Timer(Thread):
    cancel = _nothing
    finished = interval = _UNKNOWN

    def __init__(self, interval, function, args=_NOTHING, kwargs=_NOTHING):
        Thread.__init__(self, None, function, None, args, kwargs)


class local:
    pass
