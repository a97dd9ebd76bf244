"""Write, elaborate and check SAT proofs.

    report = frat.elaborate("p.frat", cnf="f.cnf", lrat="p.lrat")   # raises a frat.Error unless verified
    frat.check("f.cnf", "p.lrat")

Further keywords are the library's options, with `_` for `-`; `frat.options()` lists them.
"""

from ._abi import get_include, get_library, get_library_dir, version
from ._certify import Certificate, certify
from ._errors import (
    Cancelled,
    Error,
    InternalError,
    InvalidProof,
    IoError,
    LimitExceeded,
    Malformed,
    Misuse,
    NoRefutation,
    OutOfRange,
)
from ._jobs import (
    cat,
    check,
    check_model,
    check_queries,
    elaborate,
    from_drat,
    from_pr,
    lift,
    lint,
    merge,
    refrat,
    stat,
    strip,
    to_cnf,
)
from ._options import OptionInfo, options
from ._report import Report, TagCost
from ._runner import Progress
from ._session import Answer, Session
from ._solve import solve
from ._writer import Writer, clause_key

__version__ = version()

__all__ = [
    "Answer",
    "Cancelled",
    "Certificate",
    "Error",
    "InternalError",
    "InvalidProof",
    "IoError",
    "LimitExceeded",
    "Malformed",
    "Misuse",
    "NoRefutation",
    "OptionInfo",
    "OutOfRange",
    "Progress",
    "Report",
    "Session",
    "TagCost",
    "Writer",
    "cat",
    "certify",
    "check",
    "check_model",
    "check_queries",
    "clause_key",
    "elaborate",
    "from_drat",
    "from_pr",
    "get_include",
    "get_library",
    "get_library_dir",
    "lift",
    "lint",
    "merge",
    "options",
    "refrat",
    "solve",
    "stat",
    "strip",
    "to_cnf",
]
