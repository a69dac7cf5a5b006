"""The simpler instance that a certificate's tree may be about."""

from itertools import groupby

from checker.instance import Instance
from checker.values import Json, limited, require, whole


def reduced(instance: Instance, reduction: Json) -> Instance:
    unit, kinds = whole(reduction["unit"]), range(len(instance.root))
    kept = limited(reduction["dimensions"], instance.dimensions - 1, "a dimension")
    types = [limited(members, len(kinds) - 1, "a type") for members in reduction["types"]]
    named = [kind for members in types for kind in members]
    require(0 < unit < 2**64, "the reduction's unit is out of range")
    require(kept and list(kept) == sorted(set(kept)), "the reduction's dimensions are not in order")
    require(all(types) and len(set(named)) == len(named), "a type is empty or named twice")
    columns = [[row[k] and [row[k][d] for d in kept] for row in instance.costs] for k in kinds]
    for kind in set(kinds).difference(named):
        is_in_use = instance.root[kind].machines and any(columns[kind])
        require(not is_in_use, "the reduction drops a type that is in use")
    for first, *others in types:
        are_alike = all(columns[kind] == columns[first] for kind in others)
        require(are_alike, "the reduction joins types with different costs")
    machines = [sum(instance.root[kind].machines for kind in members) for members in types]
    require(any(machines), "the reduction leaves no machine")

    def costs(group: int) -> Json:
        row = (columns[members[0]][group] for members in types)
        return [cost and [size // unit for size in cost] for cost in row]

    jobs = [{"cost": costs(g), "count": len(list(run))} for g, run in groupby(instance.group_of)]
    return Instance({"types": [{"machines": count} for count in machines], "jobs": jobs})
