class _Manager:
    def __init__(self, generator):
        self.__generator = generator

    def __enter__(self):
        return _element(self.__generator)

    def __aenter__(self):
        return _coroutine(_element(self.__generator))

    def __call__(self, function):
        return _either(function, _INEXACT)

    __exit__ = __aexit__ = _nothing


def contextmanager(function):
    return lambda *arguments, **keywords: _Manager(function(*arguments, **keywords))


def nullcontext(value=None):
    return _Manager([value])


def closing(thing):
    thing.close()
    return _Manager([thing])


def suppress(*classes):
    return _Manager([None])


class AbstractContextManager:
    def __enter__(self):
        return self


class ContextDecorator:
    def __call__(self, function):
        return _either(function, _INEXACT)


class ExitStack:
    close = aclose = __exit__ = __aexit__ = _nothing

    def __enter__(self):
        return self

    def __aenter__(self):
        return _coroutine(self)

    def enter_context(self, manager):
        with manager as entered:
            return entered

    async def enter_async_context(self, manager):
        async with manager as entered:
            return entered

    def callback(self, function, /, *arguments, **keywords):
        function(*arguments, **keywords)
        return function

    def push(self, leave):
        _escape(leave)
        return leave

    pop_all = __enter__
    push_async_callback = callback
    push_async_exit = push


asynccontextmanager = contextmanager
AsyncExitStack = ExitStack
