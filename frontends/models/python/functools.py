class partial:
    def __init__(self, function: _Value, /, *arguments: _Value, **keywords: _Value) -> None:
        self.func = function
        self.args = arguments
        self.keywords = keywords

    def __call__(self, /, *arguments: _Value, **keywords: _Value) -> _Value:
        return _call_after(self.func, self.args, arguments, **self.keywords, **keywords)


def partialmethod(function: _Value, /, *first: _Value, **named: _Value) -> _Value:
    return lambda receiver, *arguments, **keywords: function(receiver, *first, *arguments, **named, **keywords)


def reduce(function: _Value, items: _Value, initial: _Value = _NOTHING) -> _Value:
    total = _either(initial, _element(items))
    for item in items:
        total = function(total, item)
    return total


def update_wrapper(wrapper: _Value, wrapped: _Value, *others: _Value, **named: _Value) -> _Value:
    wrapper.__wrapped__ = wrapped
    return wrapper


def wraps(wrapped: _Value, *others: _Value, **named: _Value) -> _Value:
    return lambda wrapper: wrapper


def cache(function: _Value) -> _Value:
    return _either(function, _INEXACT)


def lru_cache(maxsize: _Value = _NOTHING, typed: _Value = _NOTHING) -> _Value:
    return _either(_objects(maxsize), cache)


def cmp_to_key(compare: _Value) -> _Value:
    return lambda item: compare(item, item)


def singledispatch(function: _Value) -> _Value:
    functions = [function]

    def dispatch(*arguments: _Value, **keywords: _Value) -> _Value:
        return _element(functions)(*arguments, **keywords)

    def add(implementation: _Value) -> _Value:
        _add(functions, _functions(implementation))
        return implementation

    def register(first: _Value, second: _Value = _NOTHING) -> _Value:
        add(second)
        return _either(_functions(add(first)), add)

    dispatch.register = register  # type: ignore[attr-defined]
    return dispatch


cached_property = property
total_ordering = wraps(_NOTHING)
