"""Direct sums of modules."""

from __future__ import annotations

from .module import Module
from .operands import as_modules


def direct_sum(*modules: Module) -> Module:
    """The direct sum.

    Parameters
    ----------
    *modules : Module
        At least one; over one field, with one number of parameters.

    Returns
    -------
    Module
        With the generators and relations of the modules, in the order given.

    Examples
    --------
    >>> bar = mh.Module([[0]], [[2]], [[1]])
    >>> mh.direct_sum(bar, bar.shift(-1)).dim_at([0, 1, 2])
    array([1, 2, 1])
    """
    if not modules:
        raise ValueError("direct_sum needs at least one module")
    checked = as_modules(**{f"module {i}": module for i, module in enumerate(modules)})
    return checked[0]._direct_sum(checked)
