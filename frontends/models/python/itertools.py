def chain(*parts: _Value) -> _Value:
    return (item for part in parts for item in part)


def _from_iterable(parts: _Value) -> _Value:
    return (item for part in parts for item in part)


chain.from_iterable = _from_iterable  # type: ignore[attr-defined]


def islice(items: _Value, *bounds: _Value) -> _Value:
    return (item for item in items)


def repeat(item: _Value, times: _Value = _NOTHING) -> _Value:
    return (item for _ in ())


def count(start: _Value = _NOTHING, step: _Value = _NOTHING) -> _Value:
    return (_NUMBER for _ in ())


def starmap(function: _Value, items: _Value) -> _Value:
    return (function(*arguments) for arguments in items)


def groupby(items: _Value, key: _Value = _NOTHING) -> _Value:
    return ((_either(key(item), item), (item for _ in ())) for item in items)


def accumulate(items: _Value, func: _Value = _NOTHING, *, initial: _Value = _NOTHING) -> _Value:
    return (_either(item, initial, func(item, item)) for item in items)


def zip_longest(
    first: _Value = _NOTHING, second: _Value = _NOTHING, third: _Value = _NOTHING, fillvalue: _Value = None
) -> _Value:
    return (
        (_either(item, fillvalue), _either(_element(second), fillvalue), _either(_element(third), fillvalue))
        for item in first
    )


def combinations(items: _Value, size: _Value = _NOTHING) -> _Value:
    return ([item for item in items] for _ in ())


def product(*parts: _Value, repeat: _Value = _NOTHING) -> _Value:
    return ([item for part in parts for item in part] for _ in ())


cycle = compress = islice
dropwhile = takewhile = filterfalse = filter
permutations = combinations_with_replacement = pairwise = batched = tee = combinations
