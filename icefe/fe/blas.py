"""The dense steps of Cholesky's method, for compiled loops. They work in place.

BLAS goes by columns and NumPy by rows, so each row of an array here is a column to BLAS. A strip
of the factor holds the triangle L in its first rows, and the coupling C below it.
"""

import ctypes
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.extending import get_cython_function_address
from scipy.linalg import cython_blas

from icefe.arrays import Array
from icefe.compiled import compiled


def _routine(library: str, name: str, arguments: int) -> Any:
    """One of SciPy's routines. It is linked by name, since an address could not be cached."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    if numba.config.DISABLE_JIT:
        return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)
    binding.add_symbol(f"icefe_{name}", address)
    signature = numba.void(*[numba.types.voidptr] * arguments)
    return numba.types.ExternalFunction(f"icefe_{name}", signature)


_dpotrf = _routine("lapack", "dpotrf", 5)
_dtrsm = _routine("blas", "dtrsm", 11)
_dtrsv = _routine("blas", "dtrsv", 8)
_dgemv = _routine("blas", "dgemv", 11)
_dsyrk = _routine("blas", "dsyrk", 10)
_dgemm = _routine("blas", "dgemm", 13)

# Fortran takes every argument by its address.
_LOWER, _RIGHT, _PLAIN, _TRANSPOSED = (np.array([letter], np.uint8) for letter in b"LRNT")
_ONE = np.array([1.0])
_MINUS_ONE = np.array([-1.0])
# SciPy names each routine by its signature, which shows how wide this build's integers are.
_Integer = np.int32 if " int *" in repr(cython_blas.__pyx_capi__["dgemm"]) else np.int64

_FEW = 4  # rows, which do not repay the copy that BLAS makes of a strip for a matrix product


@compiled
def _integer(number: int) -> Array:
    held = np.empty(1, _Integer)
    held[0] = number
    return held


@compiled
def cholesky(strip: Array) -> bool:
    """Replace a strip's first rows A by L, where L Lᵀ = A. False if a pivot is not positive."""
    size = _integer(strip.shape[0]).ctypes
    stride = _integer(strip.shape[1]).ctypes
    failed = _integer(len(strip))
    _dpotrf(_LOWER.ctypes, size, strip.ctypes, stride, failed.ctypes)
    return bool(failed[0] == 0)


@compiled
def divide(b: Array, rows: int, strip: Array, transposed: bool) -> None:
    """Replace B's last rows by B L⁻¹ or, if `transposed`, by B L⁻ᵀ."""
    size = _integer(strip.shape[0]).ctypes
    stride = _integer(strip.shape[1]).ctypes
    b_stride = _integer(b.shape[1]).ctypes
    if rows <= _FEW:
        form = (_PLAIN if transposed else _TRANSPOSED).ctypes
        for row in range(b.shape[1] - rows, b.shape[1]):
            x = b[0, row:].ctypes
            _dtrsv(_LOWER.ctypes, form, _PLAIN.ctypes, size, strip.ctypes, stride, x, b_stride)
        return
    _dtrsm(
        _RIGHT.ctypes,
        _LOWER.ctypes,
        (_TRANSPOSED if transposed else _PLAIN).ctypes,
        _PLAIN.ctypes,
        _integer(rows).ctypes,
        size,
        _ONE.ctypes,
        strip.ctypes,
        stride,
        b[0, b.shape[1] - rows :].ctypes,
        b_stride,
    )


@compiled
def subtract_square(d: Array, strip: Array) -> None:
    """Subtract a finished strip's C Cᵀ from a later strip D of its front."""
    width, height = d.shape
    c = strip[0, strip.shape[1] - height :]
    columns = _integer(width).ctypes
    depth = _integer(strip.shape[0]).ctypes
    c_stride = _integer(strip.shape[1]).ctypes
    d_stride = _integer(height).ctypes
    _dsyrk(
        _LOWER.ctypes,
        _PLAIN.ctypes,
        columns,
        depth,
        _MINUS_ONE.ctypes,
        c.ctypes,
        c_stride,
        _ONE.ctypes,
        d.ctypes,
        d_stride,
    )
    _dgemm(
        _PLAIN.ctypes,
        _TRANSPOSED.ctypes,
        _integer(height - width).ctypes,
        columns,
        depth,
        _MINUS_ONE.ctypes,
        c[width:].ctypes,
        c_stride,
        c.ctypes,
        c_stride,
        _ONE.ctypes,
        d[0, width:].ctypes,
        d_stride,
    )


@compiled
def subtract_product(d: Array, b: Array, strip: Array, transposed: bool) -> None:
    """Subtract B C or, if `transposed`, B Cᵀ from D."""
    width, height = strip.shape
    if height == width:
        return
    c = strip[0, width:].ctypes
    stride = _integer(height).ctypes
    rows = _integer(d.shape[1]).ctypes
    minus = _MINUS_ONE.ctypes
    if d.shape[1] <= _FEW:
        form = (_PLAIN if transposed else _TRANSPOSED).ctypes
        m = _integer(height - width).ctypes
        n = _integer(width).ctypes
        for row in range(d.shape[1]):
            x = b[0, row:].ctypes
            y = d[0, row:].ctypes
            _dgemv(form, m, n, minus, c, stride, x, rows, _ONE.ctypes, y, rows)
        return
    _dgemm(
        _PLAIN.ctypes,
        (_TRANSPOSED if transposed else _PLAIN).ctypes,
        rows,
        _integer(len(d)).ctypes,
        _integer(len(b)).ctypes,
        minus,
        b.ctypes,
        rows,
        c,
        stride,
        _ONE.ctypes,
        d.ctypes,
        rows,
    )
