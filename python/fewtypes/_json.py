"""Python's values as JSON, by the rules that hold for costs in lists."""

import json
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any


def as_json(value: object) -> str:
    """Writes numpy's arrays and numbers too, each as the decimal that it prints as."""
    return json.dumps(value, default=_plain)


def instance_json(instance: Mapping[str, Any]) -> str:
    """Instance JSON, with `null` for a cost that is NaN or infinite."""
    try:
        return json.dumps(instance, default=_plain, allow_nan=False)
    except ValueError:
        plain = json.loads(as_json(instance))
    jobs = plain.get("jobs")
    for job in jobs if isinstance(jobs, list) else []:
        if isinstance(job, dict) and isinstance(job.get("cost"), list):
            job["cost"] = [None if _is_barred(cost) else cost for cost in job["cost"]]
    return json.dumps(plain)


def _is_barred(cost: object) -> bool:
    numbers = cost if isinstance(cost, list) else [cost]
    are_missing = [n is None or (isinstance(n, float) and math.isnan(n)) for n in numbers]
    return math.inf in numbers or (bool(numbers) and all(are_missing))


def _plain(value: Any) -> Any:  # noqa: ANN401
    if isinstance(value, Decimal):
        return str(value) if value.is_finite() else float(value)
    if not hasattr(value, "tolist"):
        raise ValueError(f"{value!r} has no place in JSON; give lists and numbers")
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "mask") and value.mask.any():
        is_short = value.dtype.kind == "f" and value.dtype.itemsize < 8
        value = (value if is_short else value.astype(float)).filled(math.nan)
    if hasattr(value, "dtype") and value.dtype.kind == "f" and value.dtype.itemsize < 8:
        value = value.astype(str).astype(float)
    return value.tolist()
