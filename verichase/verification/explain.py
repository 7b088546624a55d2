"""The text of --explain: a run in words, with its numbers put into each formula.

The points, the multipliers and the shift come from the run. The inequalities of the proof are
written out again here on purpose, so that each stands beside its printed form. No verdict depends
on them.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from verichase.claims.constants import A2, k, rho
from verichase.core.arithmetic import Real, floats
from verichase.core.record import Record
from verichase.core.rows import Kind
from verichase.duality.analysis import Analysis
from verichase.paper.choices import PAPER

MAX_ROUNDS, MAX_TERMS = 30, 6


def _g(value: Real) -> str:
    """A number in five significant digits."""
    return f"{float(value):.5g}"


def _joined(parts: Iterable[str], separator: str) -> str:
    """The parts with the separator between them. A long list is cut short."""
    parts = list(parts)
    if len(parts) > MAX_TERMS:
        parts[MAX_TERMS:] = [f"... ({len(parts) - MAX_TERMS} more)"]
    return separator.join(parts)


def relation(lhs: Real, rhs: Real) -> str:
    """The sign that is true of the two numbers as they are printed."""
    return "≤" if float(_g(lhs)) <= float(_g(rhs)) or lhs <= rhs else ">"


def _compared(lhs: Real, rhs: Real) -> str:
    return f"{_g(lhs)} {relation(lhs, rhs)} {_g(rhs)}"


def headline(record: Record, t: int) -> str:
    """Round t's row, and whether it fires."""
    entries, kind = record.entries(t), Kind(record.kind[t])
    index, coef = record.index[entries], record.coef[entries]
    step = int(record.step[t])
    place = f"Step {step}" if step == t else f"Step {step}, round {t}"
    if kind == Kind.ZERO:
        return f"{place}: set {_joined((f'x[{i}]' for i in index), ', ') or 'nothing'} to 0."
    terms = (f"{_g(c)}·x[{i}]".removeprefix("1·") for i, c in zip(index, coef, strict=True))
    row = f"{kind.word} {_joined(terms, ' + ') or 0} {'≥' if kind == Kind.COVER else '≤'} 1"
    side = "below" if kind == Kind.COVER else "above"
    level = "1" if kind == Kind.COVER else f"1 + ε = {_g(PAPER.pack_level(record.eps))}"
    outcome = f"{side} {level}, so it fires" if record.fired[t] else f"not {side} {level}: no move"
    left = _g(coef.dot(record.before[entries]))
    return f"{place}: {row}. The left side is {left}, {outcome}."


def _step(analysis: Analysis, t: int) -> Iterator[str]:
    """The lines that show how round t's projection moves each coordinate."""
    record = analysis.record
    entries, kind = record.entries(t), Kind(record.kind[t])
    if not record.fired[t] or kind == Kind.ZERO:
        return
    index, coef, m = record.index[entries], record.coef[entries], _g(record.multiplier[t])
    landed = _g(coef.dot(record.after[entries]))
    if kind == Kind.COVER:
        yield f"(3.1) y = {m} brings the left side to {landed}."
        yield f"(3.2) x' = (x + a)·exp(c·y/w) − a, with shift a = ε/(4·d·c) and d = {len(coef)}:"
    else:
        yield f"(3.3) z = {m} brings the left side to {landed}."
        yield "(3.4) x' = x·exp(−p·z/w):"
    shift = analysis.run.variant.shift(coef, record.eps)
    numbers = (coef, record.weights[index], shift, record.before[entries], record.after[entries])
    for i, *values in list(zip(index, *numbers, strict=True))[:MAX_TERMS]:
        c, w, a, x, new = map(_g, values)
        formula = f"({x} + {a})·exp({c}·{m}/{w}) − {a}" if kind > 0 else f"{x}·exp(−{c}·{m}/{w})"
        yield f"    x[{i}] = {formula} = {new}"
    if len(index) > MAX_TERMS:
        yield f"    ... and {len(index) - MAX_TERMS} more"
    if kind == Kind.COVER:
        bound = (1 + record.eps / 4) * record.y[t]
        yield f"Lemma 3.3, upward movement ≤ (1 + ε/4)·y: {_compared(record.rise[t], bound)}"


def _proof(analysis: Analysis) -> Iterator[str]:
    """The chain of inequalities that leads from the multipliers to Theorem 3.6."""
    record, eps, d = analysis.record, analysis.record.eps, analysis.record.d
    M, Y, Z, kept = record.rise.sum(), record.y.sum(), record.z.sum(), analysis.refinement.y.sum()
    A, objective, optimum = A2(eps, d), analysis.refined.objective, analysis.optimum
    load = floats(analysis.refined.r / record.weights[record.index]).max(initial=0)
    yield f"The movement is M = {_g(M)}. The multipliers sum to Y = {_g(Y)} and Z = {_g(Z)}."
    yield f"Lemma 3.4, (1 + ε)·Z ≤ (1 + ε/4)·Y: {_compared((1 + eps) * Z, (1 + eps / 4) * Y)}"
    yield f"Algorithm 1 takes away {_g(Y - kept)} and leaves Ỹ = {_g(kept)}."
    yield f"(3.12), (1 − ε/10)·Y ≤ Ỹ: {_compared((1 - eps / 10) * Y, kept)}"
    yield f"k = (2 + ε)(1 + ε)/ε = {_g(k(eps))}, and A = ln(1 + 40·{d}²/{_g(eps)}²) = {_g(A)}."
    yield f"Lemma 3.5, M ≤ k·(Ỹ − Z): {_compared(M, k(eps) * (kept - Z))}"
    yield f"Lemma 3.8, the dual ỹ/A, z/A is feasible if its largest r/w ≤ 1: {_compared(load, 1)}"
    yield f"Its objective is (Ỹ − Z)/A = {_g(objective)}."
    yield f"Weak duality, objective ≤ offline optimum: {_compared(objective, optimum.lower)}"
    yield f"Theorem 3.6, M ≤ k·A·objective: {_compared(M, rho(eps, d) * objective)}"


def lines(analysis: Analysis) -> Iterator[str]:
    record, instance = analysis.record, analysis.instance
    weights = _joined(map(_g, np.asarray(instance.weights)), ", ")
    yield f"The point starts at 0. The weights are w = ({weights}), and ε = {_g(record.eps)}."
    if analysis.run.reduced:
        yield f"Appendix A runs with δ = {_g(instance.eps)}: it feeds the most violated row, with"
        yield "ε = δ/20, until none is off by δ/10. It reports x/(1 − δ/10), clipped to the box."
    if analysis.run.exact_packing:
        yield f"For exact packing, each reported point is divided by {_g(1 + instance.eps)}."
        yield "The steps and the proof below come before that division."
    for t in range(min(len(record), MAX_ROUNDS)):
        yield from ("", headline(record, t), *(f"  {line}" for line in _step(analysis, t)))
    if len(record) > MAX_ROUNDS:
        yield from ("", f"... and {len(record) - MAX_ROUNDS:,} more rows.")
    yield from ("", "The proof:", *(f"  {line}" for line in _proof(analysis)))
