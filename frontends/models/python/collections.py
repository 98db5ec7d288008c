class OrderedDict(dict):
    move_to_end = _nothing


class defaultdict(dict):
    def __init__(self, factory=_NOTHING, other=_NOTHING, /, **named):
        self.default_factory = factory
        self.update(other, **named)
        _set_item(self, _TEXT, factory())


class Counter(dict):
    total = _number
    subtract = _nothing

    def __init__(self, items=_NOTHING, **named):
        _set_item(self, _either(_TEXT, _element(items)), _NUMBER)

    def most_common(self, count=_NOTHING):
        return self.items()

    update = __init__
    elements = dict.keys


class ChainMap(dict):
    def __init__(self, *maps):
        self.maps = maps
        self.parents = self
        _copy_items(self, _element(maps))

    def new_child(self, other=_NOTHING):
        _copy_items(self, other)
        return _either(self, _INEXACT)


class deque(list):
    maxlen = _NUMBER
    appendleft = list.append
    extendleft = list.extend
    popleft = rotate = list.pop
