"""Results that several rules or months share are worked out once in an audit."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

Memo = dict[Hashable, Any]
_ABSENT = object()


class Remembers(Protocol):
    @property
    def memo(self) -> Memo: ...


Owner = TypeVar("Owner", bound=Remembers)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def remembered(
    function: Callable[Concatenate[Owner, Arguments], Result],
) -> Callable[Concatenate[Owner, Arguments], Result]:
    """Keeps a function's results in the memo of its first argument, so that they go when the audit does.

    The result may depend on the case and on the other arguments, but not on the month under audit or on an
    interpretation that is not among them.
    """

    @wraps(function)
    def recall(owner: Owner, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        key = (function, arguments, *named.items()) if named else (function, arguments)
        result: Result = owner.memo.get(key, _ABSENT)
        if result is _ABSENT:
            result = owner.memo[key] = function(owner, *arguments, **named)
        return result

    return recall
