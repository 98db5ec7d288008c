"""A task is taken for its coroutine."""


def run(main, *, debug=_NOTHING):
    return main.__value


def create_task(coroutine, *others, **named):
    return _either(coroutine, _INEXACT)


async def gather(*coroutines, return_exceptions=_NOTHING):
    return [_either(coroutine.__value, _UNKNOWN) for coroutine in coroutines]


async def to_thread(function, /, *arguments, **keywords):
    return function(*arguments, **keywords)


ensure_future = shield = wait_for = create_task
