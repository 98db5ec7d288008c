class _Manager:
    def __init__(self, generator: _Value) -> None:
        self.__generator = generator

    def __enter__(self) -> _Value:
        return _element(self.__generator)

    def __aenter__(self) -> _Value:
        return _coroutine(_element(self.__generator))

    def __call__(self, function: _Value) -> _Value:
        return _either(function, _INEXACT)

    __exit__ = __aexit__ = _nothing


def contextmanager(function: _Value) -> _Value:
    return lambda *arguments, **keywords: _Manager(function(*arguments, **keywords))


def nullcontext(value: _Value = None) -> _Value:
    return _Manager([value])


def closing(thing: _Value) -> _Value:
    thing.close()
    return _Manager([thing])


def suppress(*classes: _Value) -> _Value:
    return _Manager([None])


class AbstractContextManager:
    def __enter__(self) -> _Value:
        return self


class ContextDecorator:
    def __call__(self, function: _Value) -> _Value:
        return _either(function, _INEXACT)


class ExitStack:
    close = aclose = __exit__ = __aexit__ = _nothing

    def __enter__(self) -> _Value:
        return self

    def __aenter__(self) -> _Value:
        return _coroutine(self)

    def enter_context(self, manager: _Value) -> _Value:
        with manager as entered:
            return entered

    async def enter_async_context(self, manager: _Value) -> _Value:
        async with manager as entered:
            return entered

    def callback(self, function: _Value, /, *arguments: _Value, **keywords: _Value) -> _Value:
        function(*arguments, **keywords)
        return function

    def push(self, leave: _Value) -> _Value:
        _escape(leave)
        return leave

    pop_all = __enter__
    push_async_callback = callback
    push_async_exit = push


asynccontextmanager = contextmanager
AsyncExitStack = ExitStack
