class Protocol:
    __structural = True


class Generic:
    pass


class TypedDict(dict):
    pass


def NewType(name: _Value, base: _Value) -> _Value:
    return lambda value: value


# These only name types. What they are given goes nowhere.
TypeVar = ParamSpec = TypeVarTuple = get_args = get_origin = _unseen
