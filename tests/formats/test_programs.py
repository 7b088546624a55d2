"""LP and MPS files in the dialects of other tools. The optima are by hand."""

import pytest

from tests.support import ROOT
from verichase import InputError, load, verify

FILES = ROOT / "tests" / "samples" / "files"


def lp(objective="2 x + 3 y", rows="c: x + y >= 1", rest=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def mps(head="", rows="", columns=""):
    return (
        f"{head}\nROWS\n N obj\n G c\n{rows}COLUMNS\n x obj 2 c 1\n{columns}RHS\n r c 1\nENDATA\n"
    )


def sample(name):
    return (FILES / name).read_text()


GLPK, CVXPY = "\\* Problem: m *\\\n\n", "\\ File written by HiGHS .lp file handler\n"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (sample("brackets.lp"), 2),
        (sample("comment_after_end.lp"), 2),
        (sample("huge_bound.lp"), 1.9e21),
        (sample("names_with_spaces.mps"), 4),
        (sample("pyomo_constant.lp"), 2),
        (sample("repeated_term.lp"), 0.5),
        (sample("row_called_name.lp"), 2),
        (sample("blank_name.mps"), 6.5),
        (sample("dollar_comment.mps"), 6),
        (sample("glpk_range.lp"), 5),
        (sample("sign_rows.lp"), 4),
        (lp(rows="end: x + y >= 1\n min: y >= 1\n bounds: x >= 2"), 7),
        (lp("2 name + 3 rows", "c: name + rows >= 1", "Generals\n name\n rows"), 2),
        (GLPK + lp("+ 2 st + 3 info", "c: + st + info >= 4", "Bounds\n 0 <= st <= 1"), 11),
        (CVXPY + lp("+2 max +3 y", "c: -1 max -1 y <= -1\n d: -2 y <= -1", "bounds\n y free"), 2.5),
        (lp(rows="c: x + y - surplus = 2\n d: y >= 1"), 5),
        (mps(columns=" name obj 1 c 1\n"), 1),
        (mps(columns=" OBJSENSE obj 3 c 2\n"), 1.5),
        (mps(rows=" L $d\n", columns=" x $d 1 $ none of it\n y obj 3 c 1\n"), 3),
        (GUROBI + lp("2 x[-1,a] + 3 y-b", "c-1: x[-1,a] + y-b >= 1"), 2),
        (lp(rest="Lazy Constraints\n d: y >= 2"), 6),
        (lp("2 x + 3 y + 0 z - 4 Constant", rest="Bounds\n Constant = 1"), 2),
        (lp(rows="c: x + y + Rgc = 8", rest="Bounds\n Rgc <= 5"), 6),
        (lp(rows="c: x + y - Rgc = 8", rest="Bounds\n -5 <= Rgc <= 0"), 6),
        (lp(rows="c: x + y + z >= 3", rest="Bounds\n z = 1"), 4),
        (mps("OBJNAME other", " N other\n", " x other 5\n"), 5),
        (mps("*SENSE:Minimize", "LAZYCONS\n L d\n", " x d 1\n y obj 3 c 1\n"), 3),
    ],
)
def test_a_program_gives_its_optimum(tmp_path, text, optimum):
    (tmp_path / "p").write_text(text)
    result = verify(tmp_path / "p", engine="newton")
    assert result.ok and result.optimum.lower == optimum


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_cvxpy_writes_keeps_its_optimum(tmp_path, suffix):
    import cvxpy

    x, path = cvxpy.Variable(3, name="inflow"), tmp_path / f"p.{suffix}"
    rows = [x >= 0, x <= 2, cvxpy.sum(x) >= 4, x[1] + x[2] == 3]
    problem = cvxpy.Problem(cvxpy.Minimize(x @ [2, 3, 5]), rows)
    assert problem.solve(solver="HIGHS", write_model_file=str(path)) == pytest.approx(13)
    assert verify(path, engine="newton").optimum.lower == 13


def test_a_huge_bound_that_cannot_bind_is_no_bound(tmp_path):
    (tmp_path / "p").write_text(lp(rows="c: x + y >= 1\n d: x <= 1e30", rest="Bounds\n y <= 1e20"))
    assert not load(tmp_path / "p").needs_reduction


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sample("objsense_maximize.mps"), "'x' is maximised"),
        (mps("*SENSE:Maximize"), "'x' is maximised"),
        (mps("OBJSENSE\n UP"), "line 2: the sense is 'UP'"),
        (lp(rows="c: x + y >= 1\n d: x >= -1", rest="Bounds\n x free"), "'x': it may be negative"),
        (mps().replace("ENDATA", "QSECTION obj\n x x 1\nENDATA"), "quadratic"),
        (mps().replace("ENDATA", "QUADOBJ\n x x 1\nENDATA"), "quadratic"),
        (mps("OBJNAME c"), "no row of the kind N"),
        (mps(rows=" N second 0 1 1e-06 0\n"), "line 5: there are several objectives"),
        (mps(columns=" x c 2\n"), "line 7: column 'x' is twice in row 'c'"),
        (sample("names_with_spaces.mps").replace("3.0", "3,5"), "line 7: '3,5' is not a number"),
        (lp().replace("Minimize", "Minimize multi-objectives"), "line 1: .* one objective"),
        (lp(rows="c: 1e-13 x + y >= 1"), "line 4: the coefficient 1e-13 is too small"),
        (lp(rows="c: 1e-400 x + y >= 1"), "line 4: '1e-400' is too small"),
        (lp(rows="c: x + y >= 1e31"), "row 'c': .* outside the range"),
        (lp(rows="x[0] - y >= 1"), r"row '1': column 'x\[0\]' has a positive"),
        (lp(rows="c: x + [ y ^ 2 ] >= 1"), "line 4: quadratic constraints are not linear"),
    ],
)
def test_what_would_change_the_problem_is_refused_in_our_words(tmp_path, text, message):
    (tmp_path / "p").write_text(text)
    with pytest.raises(InputError, match=message) as refusal:
        load(tmp_path / "p")
    assert "highs" not in str(refusal.value).lower()
