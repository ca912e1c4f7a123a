"""Writes .nl files, and reads .sol files with the AMPL solver library."""

import ctypes
import ctypes.util
import struct
from math import inf

PLUS, MINUS, TIMES, DIVIDE, POWER, ABS, NEGATE, SQRT, LOG, EXP = 0, 1, 2, 3, 5, 15, 16, 39, 43, 44


class Term:
    """A formula as records in prefix order."""

    def __init__(self, records, variables=frozenset()):
        self.records, self.variables = records, variables

    def __add__(self, other):
        return apply(PLUS, self, other)

    def __sub__(self, other):
        return apply(MINUS, self, other)

    def __rsub__(self, other):
        return apply(MINUS, other, self)

    def __mul__(self, other):
        return apply(TIMES, self, other)

    def __pow__(self, other):
        return apply(POWER, self, other)

    def __neg__(self):
        return apply(NEGATE, self)

    __radd__, __rmul__ = __add__, __mul__


def apply(code, *operands):
    terms = [one if isinstance(one, Term) else Term([("n", float(one))]) for one in operands]
    return Term([("o", code)] + [record for term in terms for record in term.records],
                frozenset().union(*(term.variables for term in terms)))


def limit_record(lower, upper):
    if lower == upper:
        return "4", float(lower)
    finite = [float(limit) for limit in (lower, upper) if abs(limit) < inf]
    return ("0" if len(finite) == 2 else "2" if lower > -inf else "1" if finite else "3", *finite)


class Model:
    """Every variable counts as nonlinear. The last `whole` ones are integers."""

    def __init__(self, *bounds, whole=0, start=None):
        self.bounds, self.whole, self.start = bounds, whole, start or {}
        self.x = [Term([("v", j)], frozenset([j])) for j in range(len(bounds))]
        self.defined, self.rows = [], []
        self.objective, self.maximizes = None, False

    def define(self, term):
        self.defined.append(term)
        return Term([("v", len(self.x) + len(self.defined) - 1)], term.variables)

    def require(self, lower, term, upper):
        self.rows.append((term, limit_record(lower, upper)))

    def complement(self, term, j):
        lower, upper = self.bounds[j]
        self.rows.append((term, ("5", (lower > -inf) + 2 * (upper < inf), j + 1)))

    def header(self, form):
        n, m = len(self.x), len(self.rows)
        pairs = sum(limit[0] == "5" for _, limit in self.rows)
        equations = sum(limit[0] == "4" for _, limit in self.rows)
        entries = sum(len(term.variables) for term, _ in self.rows)
        return (f"{form}3 1 1 0\n {n} {m} 1 0 {equations}\n {m} 1 0 {pairs} 0 0\n 0 0\n"
                f" {n} {n} {n}\n 0 0 {int(form == 'b')} 1\n 0 0 {self.whole} 0 0\n"
                f" {entries} {len(self.objective.variables)}\n 0 0\n {len(self.defined)} 0 0 0 0\n")

    def records(self):
        for k, term in enumerate(self.defined):
            yield from [("V", len(self.x) + k, 0, 0), *term.records]
        for i, (term, _) in enumerate(self.rows):
            yield from [("C", i), *term.records]
        yield from [("O", 0, int(self.maximizes)), *self.objective.records]
        if self.start:
            yield from [("x", len(self.start)), *(("", j, float(v)) for j, v in self.start.items())]
        if self.rows:
            yield from [("r",), *(limit for _, limit in self.rows)]
        yield from [("b",), *(limit_record(*bound) for bound in self.bounds)]
        yield "k", len(self.x) - 1
        for j in range(1, len(self.x)):
            yield "", sum(column < j for term, _ in self.rows for column in term.variables)
        linear_parts = [("J", i, term) for i, (term, _) in enumerate(self.rows)]
        for key, index, term in linear_parts + [("G", 0, self.objective)]:
            yield from [(key, index, len(term.variables)),
                        *(("", j, 0.0) for j in sorted(term.variables))]

    def content(self, binary=False):
        if binary:
            return self.header("b").encode() + b"".join(
                key.encode() + b"".join(struct.pack("<d" if isinstance(v, float) else "<i", v)
                                        for v in values) for key, *values in self.records())
        return (self.header("g") + "".join(
            key + " " * key.isdigit() + " ".join(map(repr, values)) + "\n"
            for key, *values in self.records())).encode()


def read_solution(stub, variables, rows):
    """The message, the values and the duals."""
    asl = ctypes.CDLL(ctypes.util.find_library("amplsolver"))
    asl.ASL_alloc.restype = asl.jac0dim_ASL.restype = ctypes.c_void_p
    asl.read_sol_ASL.restype = ctypes.c_char_p
    for_gradients = 2
    state = ctypes.c_void_p(asl.ASL_alloc(for_gradients))
    name = str(stub).encode()
    asl.fg_read_ASL(state, ctypes.c_void_p(asl.jac0dim_ASL(state, name, len(name))), 0)
    x, y = ctypes.POINTER(ctypes.c_double)(), ctypes.POINTER(ctypes.c_double)()
    message = asl.read_sol_ASL(state, ctypes.byref(x), ctypes.byref(y))
    return message.decode(), x[:variables] if x else None, y[:rows] if y else None
