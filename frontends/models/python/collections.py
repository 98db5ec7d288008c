class OrderedDict(dict):
    move_to_end = _nothing


class defaultdict(dict):
    def __init__(self, factory: _Value = _NOTHING, other: _Value = _NOTHING, /, **named: _Value) -> None:
        self.default_factory = factory
        self.update(other, **named)
        _set_item(self, _TEXT, factory())


class Counter(dict):
    total = _number
    subtract = _nothing

    def __init__(self, items: _Value = _NOTHING, **named: _Value) -> None:
        _set_item(self, _either(_TEXT, _element(items)), _NUMBER)

    def most_common(self, count: _Value = _NOTHING) -> _Value:
        return self.items()

    update = __init__  # type: ignore[assignment]
    elements = dict.keys


class ChainMap(dict):
    def __init__(self, *maps: _Value) -> None:
        self.maps = maps
        self.parents = self
        _copy_items(self, _element(maps))

    def new_child(self, other: _Value = _NOTHING) -> _Value:
        _copy_items(self, other)
        return _either(self, _INEXACT)


class deque(list):
    maxlen = _NUMBER
    appendleft = list.append
    extendleft = list.extend
    popleft = rotate = list.pop
