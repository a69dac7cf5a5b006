"""What each key of an answer must hold. A file that breaks these rules gets no verdict."""

from collections.abc import Callable
from fractions import Fraction

from checker.values import Json, amount, whole

Rule = Callable[[Json], object]

FINISHED = ("optimal", "within-eps", "feasible")
UNFINISHED = ("time-limit", "memory-limit", "unsupported", "crashed")


def such(what: str, holds: Callable[[Json], bool]) -> Rule:
    def rule(value: Json) -> None:
        if not holds(value):
            raise ValueError(f"{str(value)[:40]} is not {what}")

    return rule


def optional(rule: Rule) -> Rule:
    return lambda value: value is None or rule(value)


def each(rule: Rule) -> Rule:
    return lambda values: (LIST(values), [*map(rule, values)])


def keys(required: str = "", **rules: Rule) -> Rule:
    def rule(value: Json) -> None:
        OBJECT(value)
        for key in dict.fromkeys([*required.split(), *(key for key in rules if key in value)]):
            rules.get(key, id)(value[key])

    return rule


def certificate(value: Json) -> None:
    """Its numbers are checked where they are used. A list may be left out, but is never null."""
    OBJECT(value)
    for key, part in value.items():
        if key in LISTS:
            LIST(part)
        if key in ("tree", "pools", "types") and part and isinstance(part[0], dict):
            each(certificate)(part)


LISTS = [
    "tree",
    "types",
    "pools",
    "prices",
    "group_prices",
    "rates",
    "minima",
    "hints",
    "classes",
    "odd_sets",
]
LIST = such("a list", lambda value: isinstance(value, list))
OBJECT = such("an object", lambda value: isinstance(value, dict))
TEXT = such("text", lambda value: isinstance(value, str))
NUMBER = such("a number", lambda value: type(value) in (int, Fraction))
VERSION = optional(such("a version that is known", lambda value: whole(value) == 1))
STATUSES = (*FINISHED, *UNFINISHED, "invalid", "impossible")
PAIRS = such("a list of pairs", lambda pairs: all(len(pair) == 2 for pair in pairs))
SOLUTION = keys(
    "assignment",
    version=VERSION,
    status=optional(such("a status", STATUSES.__contains__)),
    reason=optional(TEXT),
    norm=optional(such("a norm above 1", lambda p: float(p) > 1)),
    eps=optional(amount),
    objective=optional(NUMBER),
    lower_bound=optional(NUMBER),
    assignment=optional(lambda pairs: (PAIRS(pairs), [whole(n) for n in set().union(*pairs)])),
    certificate=optional(certificate),
    partial_certificate=optional(certificate),
)
SCALE = keys(
    "factors capped",
    factors=each(each(TEXT)),
    capped=such("true or false", lambda value: isinstance(value, bool)),
)
REFUTATION = keys("machines", machines=each(optional(whole)), certificate=optional(certificate))
SCALED = keys("scale argument", scale=SCALE, argument=REFUTATION)
LIMITS = keys(objective=optional(amount), lower_bound=optional(amount), proof=optional(SCALED))
SIZING = keys(
    "status at_least",
    version=VERSION,
    status=TEXT,
    machines=optional(whole),
    solution=optional(SOLUTION),
    proof=optional(SOLUTION),
    impossibility=optional(SCALED),
)
ARGUMENT = keys(cuts=LIST, size_cuts=LIST, set_aside=LIST, tree=LIST, refutations=each(REFUTATION))
MIX = keys(
    "status proof",
    version=VERSION,
    status=TEXT,
    price=optional(amount),
    price_at_least=optional(amount),
    solution=optional(SOLUTION),
    proof=keys("scale argument", scale=SCALE, argument=ARGUMENT),
)
