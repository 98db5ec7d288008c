"""A task is taken for its coroutine."""


def run(main: _Value, *, debug: _Value = _NOTHING) -> _Value:
    return main.__value


def create_task(coroutine: _Value, *others: _Value, **named: _Value) -> _Value:
    return _either(coroutine, _INEXACT)


async def gather(*coroutines: _Value, return_exceptions: _Value = _NOTHING) -> _Value:
    return [_either(coroutine.__value, _UNKNOWN) for coroutine in coroutines]


async def to_thread(function: _Value, /, *arguments: _Value, **keywords: _Value) -> _Value:
    return function(*arguments, **keywords)


ensure_future = shield = wait_for = create_task
