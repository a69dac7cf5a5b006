"""Scheduling on unrelated machines of few types, with proved lower bounds.

>>> import fewtypes
>>> answer = fewtypes.solve([[120, 15], [40, None]], machines={"cpu": 2, "gpu": 1})
>>> answer.status, answer.objective, answer.lower_bound
('optimal', 40, 40)
"""

from ._answers import Answer, Curve, Mix, Sizing, Verified
from ._commands import algorithms, generate, read, size, solve, verify
from ._frames import ReadWarning
from ._instance import Instance
from ._native import VERSION, VerifyError
from ._serve import serve

__version__ = VERSION
__all__ = [
    "Answer",
    "Curve",
    "Instance",
    "Mix",
    "ReadWarning",
    "Sizing",
    "Verified",
    "VerifyError",
    "algorithms",
    "generate",
    "read",
    "serve",
    "size",
    "solve",
    "verify",
]
