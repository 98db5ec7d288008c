"""The built-ins, as far as they carry functions and objects.

In a model, `_either(a, b)` is any one of its arguments, `_element(x)` any item of `x`, and `_add(x, a)` puts one there.
`_either(x, _INEXACT)` stands in for a copy or a wrapper of `x`, which is not sure to be the same object.
An attribute that starts with two underscores is an internal slot. Any name that is not bound here is unknown.
`_Value` is the type of whatever a program may hand over.
"""

_COMPARISON = _either(True, False)
_NUMBER = 1.5
_TEXT = b""  # The text of bytes is not followed, so this is any string.
_CONSTANTS = [_either(_TEXT, _NUMBER, None) for _ in ()]


def _number(*arguments: _Value, **keywords: _Value) -> _Value:
    return _NUMBER


def _text(*arguments: _Value, **keywords: _Value) -> _Value:
    return _TEXT


def _truth(*arguments: _Value, **keywords: _Value) -> _Value:
    return _either(True, False)


def _unseen(*arguments: _Value, **keywords: _Value) -> _Value:
    return _UNKNOWN


def _nothing(*arguments: _Value, **keywords: _Value) -> None:
    pass


class object:
    __doc__ = __module__ = _TEXT  # type: ignore[assignment]
    __mro__ = __bases__ = __base__ = __annotations__ = __slots__ = __weakref__ = _UNKNOWN
    __str__ = __repr__ = __format__ = _text
    __eq__ = __ne__ = _truth
    __hash__ = _number
    __subclasses__ = __reduce__ = __reduce_ex__ = mro = _unseen

    def __new__(cls, *arguments: _Value, **keywords: _Value) -> _Value:
        return _instance(cls)

    def __setattr__(self, name: _Value, value: _Value) -> None:
        setattr(self, name, value)

    def __getattribute__(self, name: _Value) -> _Value:
        return getattr(self, name)


class type:
    def __new__(cls, name: _Value, bases: _Value, members: _Value, **keywords: _Value) -> _Value:
        return bases.__class

    def __call__(cls, *arguments: _Value, **keywords: _Value) -> _Value:
        """The rules make the instance."""
        return _NOTHING


def _new_class(name: _Value, bases: _Value, members: _Value) -> _Value:
    class Made(_element(bases)):  # type: ignore[misc]
        pass

    _copy_items(vars(Made), members)
    return Made


def _replace_attributes(target: _Value, attributes: _Value) -> None:
    _copy_items(vars(target), attributes)


class int:
    __primitive = _NUMBER
    real = imag = numerator = denominator = _NUMBER
    bit_length = bit_count = conjugate = from_bytes = fromhex = _number
    is_integer = _truth
    to_bytes = hex = _text
    as_integer_ratio = _unseen


class float(int):
    __primitive = _NUMBER


class complex(int):
    __primitive = _NUMBER


class bool(int):
    __primitive = _COMPARISON


class str:
    __primitive = _TEXT
    capitalize = casefold = center = decode = encode = expandtabs = format = format_map = fromhex = hex = join = _text
    ljust = lower = lstrip = removeprefix = removesuffix = replace = rjust = rstrip = strip = swapcase = title = _text
    translate = upper = zfill = _text
    count = find = index = rfind = rindex = _number
    endswith = isalnum = isalpha = isascii = isdecimal = isdigit = isidentifier = islower = isnumeric = _truth
    isprintable = isspace = istitle = isupper = startswith = _truth
    maketrans = _unseen
    # An item of `bytes` is taken for a string too.
    bit_length = bit_count = to_bytes = _INEXACT

    def split(self, *arguments: _Value, **keywords: _Value) -> _Value:
        return [_TEXT for _ in ()]

    rsplit = splitlines = partition = rpartition = split


class bytes(str):
    __primitive = _TEXT


class _Sequence:
    """Lists, tuples, sets, ranges and a dictionary's views alike."""

    start = stop = step = mapping = _INEXACT
    clear = remove = discard = difference_update = intersection_update = _nothing
    count = index = __len__ = _number
    isdisjoint = issubset = issuperset = __contains__ = _truth

    def __new__(cls, items: _Value = ()) -> _Value:
        made = _instance(cls)
        _add(made, _element(items))
        return made

    def __init__(self, items: _Value = _NOTHING, maxlen: _Value = _NOTHING) -> None:
        _add(self, _element(items))

    def append(self, item: _Value) -> None:
        _add(self, item)

    def extend(self, items: _Value) -> None:
        _add(self, _element(items))

    def insert(self, index: _Value, item: _Value) -> None:
        _add(self, _either(item, _element(self)))

    def pop(self, index: _Value = _NOTHING) -> _Value:
        item = _element(self)
        _add(self, item)
        return item

    def reverse(self) -> None:
        _add(self, _element(self))

    def sort(self, *, key: _Value = _NOTHING, reverse: _Value = _NOTHING) -> None:
        key(_element(self))
        _add(self, _element(self))

    def copy(self, other: _Value = _NOTHING) -> _Value:
        return [item for item in self]

    def union(self, other: _Value = _NOTHING, *others: _Value) -> _Value:
        return [_either(_element(self), _element(other), _element(_element(others))) for _ in ()]

    def __iadd__(self, items: _Value) -> _Value:  # type: ignore[has-type, misc]
        _add(self, _element(items))
        return self

    def __getitem__(self, index: _Value) -> _Value:
        return _element(self)

    def __setitem__(self, index: _Value, item: _Value) -> None:
        _add(self, item)

    def __iter__(self) -> _Value:
        return (item for item in self)

    add = append
    update = symmetric_difference_update = extend
    __ior__ = __iadd__
    __add__ = __or__ = __xor__ = symmetric_difference = union
    __slice = __mul__ = __rmul__ = __sub__ = __and__ = difference = intersection = copy


class list(_Sequence):
    pass


class tuple(_Sequence):
    pass


class set(_Sequence):
    pass


class frozenset(_Sequence):
    pass


class _NamedTuple(_Sequence):
    _fields = _field_defaults = _UNKNOWN

    def _replace(self, **changes: _Value) -> _Value:
        _copy_items(vars(self), changes)
        return _either(self, _INEXACT)

    def _asdict(self) -> _Value:
        return {**vars(self)}

    @classmethod
    def _make(cls, items: _Value) -> _Value:
        return cls(*items)


class dict:
    clear = __delitem__ = _nothing
    __len__ = _number
    __contains__ = _truth

    def update(self, other: _Value = _NOTHING, /, **named: _Value) -> None:
        _copy_items(self, other)
        _copy_items(self, named)
        key, value = _arrays(_element(other))
        _set_item(self, key, value)

    def __init__(self, other: _Value = _NOTHING, /, **named: _Value) -> None:
        _copy_items(self, other)
        _copy_items(self, named)
        key, value = _arrays(_element(other))
        _set_item(self, key, value)

    def get(self, key: _Value, default: _Value = None) -> _Value:
        return _either(_item(self, key), default)

    def pop(self, key: _Value, default: _Value = _NOTHING) -> _Value:
        return _either(_item(self, key), default)

    def setdefault(self, key: _Value, default: _Value = None) -> _Value:
        _set_item(self, key, default)
        return _either(_item(self, key), default)

    def keys(self) -> _Value:
        return [key for key in self]

    def values(self) -> _Value:
        return [_item(self, _TEXT) for _ in ()]

    def items(self) -> _Value:
        return [(key, _item(self, key)) for key in self]

    def popitem(self, last: _Value = _NOTHING) -> _Value:
        return _element(self), _item(self, _TEXT)

    def copy(self) -> _Value:
        return {**self}

    def __or__(self, other: _Value) -> _Value:
        return {**self, **other}

    def __ior__(self, other: _Value) -> _Value:
        _copy_items(self, other)
        return self

    def __getitem__(self, key: _Value) -> _Value:
        return _item(self, key)

    def __setitem__(self, key: _Value, value: _Value) -> None:
        _set_item(self, key, value)

    @staticmethod
    def fromkeys(keys: _Value, value: _Value = None) -> _Value:
        return {key: value for key in keys}

    __iter__ = keys


class _Generator(_UNKNOWN):
    close = aclose = _nothing

    def send(self, *values: _Value) -> _Value:
        return _element(self)

    def asend(self, *values: _Value) -> _Value:
        return _coroutine(_element(self))

    throw = __next__ = send
    athrow = __anext__ = asend


class _Coroutine(_UNKNOWN):
    pass


class property:
    """For its subclasses. The rules know the plain one."""

    def __init__(self, fget: _Value = _NOTHING, fset: _Value = _NOTHING, fdel: _Value = _NOTHING, doc: _Value = _NOTHING) -> None:
        self.fget = fget
        self.fset = fset
        self.fdel = fdel

    def __get__(self, instance: _Value, owner: _Value = _NOTHING) -> _Value:
        return self.fget(_objects(instance))

    def setter(self, function: _Value) -> _Value:
        _escape(function)
        return self

    getter = deleter = setter


class classmethod:
    def __init__(self, function: _Value) -> None:
        self.__func__ = function

    def __get__(self, instance: _Value, owner: _Value = _NOTHING) -> _Value:
        return lambda *arguments, **keywords: self.__func__(owner, *arguments, **keywords)


class staticmethod:
    def __init__(self, function: _Value) -> None:
        self.__func__ = function

    def __get__(self, instance: _Value, owner: _Value = _NOTHING) -> _Value:
        return self.__func__


class BaseException:
    """One class stands for all the built-in exceptions."""

    args = __cause__ = __context__ = __traceback__ = __notes__ = _UNKNOWN
    errno = strerror = filename = filename2 = winerror = code = value = name = path = obj = msg = text = _UNKNOWN
    lineno = offset = end_lineno = end_offset = encoding = reason = object = start = end = message = exceptions = _UNKNOWN
    add_note = _nothing
    split = subgroup = derive = _unseen

    def __init__(self, *arguments: _Value, **keywords: _Value) -> None:
        _leak(_element(arguments))

    def with_traceback(self, traceback: _Value) -> _Value:
        return self


class _EntryPoint(_UNKNOWN):
    def __init__(self, loaded: _Value) -> None:
        self.__loaded = loaded

    def load(self) -> _Value:
        return self.__loaded


def _entry_points(loaded: _Value) -> _Value:
    return _either([_EntryPoint(loaded) for _ in ()], _UNKNOWN)


def iter(items: _Value) -> _Value:
    return (item for item in items)


# `iter(function, sentinel)`
def _results(function: _Value) -> _Value:
    yield function()


def next(items: _Value, default: _Value = _NOTHING) -> _Value:
    return _either(_element(items), default)


def sorted(items: _Value, *, key: _Value = _NOTHING, reverse: _Value = _NOTHING) -> _Value:
    item = _element(items)
    key(item)
    return [item for _ in ()]


def max(first: _Value, *others: _Value, key: _Value = _NOTHING, default: _Value = _NOTHING) -> _Value:
    item = _either(_element(first), _element(others), _numbers(first))
    key(item)
    return _either(item, default)


def map(function: _Value, items: _Value, others: _Value = _NOTHING) -> _Value:
    return (function(item, _element(others)) for item in items)


def filter(function: _Value, items: _Value) -> _Value:
    item = _element(items)
    function(item)
    return (item for _ in ())


def zip(
    first: _Value = _NOTHING,
    second: _Value = _NOTHING,
    third: _Value = _NOTHING,
    fourth: _Value = _NOTHING,
    *others: _Value,
    strict: _Value = _NOTHING,
) -> _Value:
    return ((item, _element(second), _element(third), _element(fourth)) for item in first)


def enumerate(items: _Value, start: _Value = _NOTHING) -> _Value:
    return ((_NUMBER, item) for item in items)


def range(*bounds: _Value) -> _Value:
    return [_NUMBER for _ in ()]


def sum(items: _Value, start: _Value = _NUMBER) -> _Value:
    return start + _element(items)


def abs(number: _Value, *others: _Value) -> _Value:
    return _either(_NUMBER, _objects(number))


def any(items: _Value) -> _Value:
    _element(items)
    return _either(True, False)


def dir(target: _Value = _NOTHING) -> _Value:
    return [_TEXT for _ in ()]


def getattr(target: _Value, name: _Value, default: _Value = _NOTHING) -> _Value:
    return _either(_attribute(target, name), default)


def setattr(target: _Value, name: _Value, value: _Value) -> None:
    target.__setattr__(name, value)


min, all, reversed, aiter, round, pow = max, any, iter, iter, abs, abs
len = id = hash = ord = _number
repr = ascii = format = chr = hex = oct = bin = input = _text
isinstance = issubclass = hasattr = callable = _truth
print = _nothing
divmod = range
slice = locals = _unseen

ArithmeticError = AssertionError = AttributeError = BaseExceptionGroup = BlockingIOError = BaseException
BrokenPipeError = BufferError = BytesWarning = ChildProcessError = ConnectionAbortedError = BaseException
ConnectionError = ConnectionRefusedError = ConnectionResetError = DeprecationWarning = EOFError = BaseException
EncodingWarning = EnvironmentError = Exception = ExceptionGroup = FileExistsError = BaseException
FileNotFoundError = FloatingPointError = FutureWarning = GeneratorExit = IOError = ImportError = BaseException
ImportWarning = IndentationError = IndexError = InterruptedError = IsADirectoryError = KeyError = BaseException
KeyboardInterrupt = LookupError = MemoryError = ModuleNotFoundError = NameError = BaseException
NotADirectoryError = NotImplementedError = OSError = OverflowError = PendingDeprecationWarning = BaseException
PermissionError = ProcessLookupError = RecursionError = ReferenceError = ResourceWarning = BaseException
RuntimeError = RuntimeWarning = StopAsyncIteration = StopIteration = SyntaxError = SyntaxWarning = BaseException
SystemError = SystemExit = TabError = TimeoutError = TypeError = UnboundLocalError = BaseException
UnicodeDecodeError = UnicodeEncodeError = UnicodeError = UnicodeTranslateError = UnicodeWarning = BaseException
UserWarning = ValueError = Warning = ZeroDivisionError = BaseException
