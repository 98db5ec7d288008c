def chain(*parts):
    return (item for part in parts for item in part)


def _from_iterable(parts):
    return (item for part in parts for item in part)


chain.from_iterable = _from_iterable


def islice(items, *bounds):
    return (item for item in items)


def repeat(item, times=_NOTHING):
    return (item for _ in ())


def count(start=_NOTHING, step=_NOTHING):
    return (_NUMBER for _ in ())


def starmap(function, items):
    return (function(*arguments) for arguments in items)


def groupby(items, key=_NOTHING):
    return ((_either(key(item), item), (item for _ in ())) for item in items)


def accumulate(items, func=_NOTHING, *, initial=_NOTHING):
    return (_either(item, initial, func(item, item)) for item in items)


def zip_longest(first=_NOTHING, second=_NOTHING, third=_NOTHING, fillvalue=None):
    return (
        (_either(item, fillvalue), _either(_element(second), fillvalue), _either(_element(third), fillvalue))
        for item in first
    )


def combinations(items, size=_NOTHING):
    return ([item for item in items] for _ in ())


def product(*parts, repeat=_NOTHING):
    return ([item for part in parts for item in part] for _ in ())


cycle = compress = islice
dropwhile = takewhile = filterfalse = filter
permutations = combinations_with_replacement = pairwise = batched = tee = combinations
