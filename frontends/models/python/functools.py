class partial:
    def __init__(self, function, /, *arguments, **keywords):
        self.func = function
        self.args = arguments
        self.keywords = keywords

    def __call__(self, /, *arguments, **keywords):
        return _call_after(self.func, self.args, arguments, **self.keywords, **keywords)


def partialmethod(function, /, *first, **named):
    return lambda receiver, *arguments, **keywords: function(receiver, *first, *arguments, **named, **keywords)


def reduce(function, items, initial=_NOTHING):
    total = _either(initial, _element(items))
    for item in items:
        total = function(total, item)
    return total


def update_wrapper(wrapper, wrapped, *others, **named):
    wrapper.__wrapped__ = wrapped
    return wrapper


def wraps(wrapped, *others, **named):
    return lambda wrapper: wrapper


def cache(function):
    return _either(function, _INEXACT)


def lru_cache(maxsize=_NOTHING, typed=_NOTHING):
    return _either(_objects(maxsize), cache)


def cmp_to_key(compare):
    return lambda item: compare(item, item)


def singledispatch(function):
    functions = [function]

    def dispatch(*arguments, **keywords):
        return _element(functions)(*arguments, **keywords)

    def add(implementation):
        _add(functions, _functions(implementation))
        return implementation

    def register(first, second=_NOTHING):
        add(second)
        return _either(_functions(add(first)), add)

    dispatch.register = register
    return dispatch


cached_property = property
total_ordering = wraps(_NOTHING)
