import re
import shutil

import pytest
from matplotlib.figure import Figure

from tests.support import DEEP, cli
from verichase import (
    InputError,
    Instance,
    Variant,
    check,
    cover,
    falsify,
    generate,
    pack,
    save,
    verify,
    zero,
)
from verichase.applications import load_balancing, matching, set_cover

HOSTILE = "<img src=x onerror=alert(1)>&amp;"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def visit(browser):
    """Open a file offline. It may ask for nothing else, and raise no error or dialog."""
    page, trouble = browser.new_page(offline=True), []
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    yield lambda path: (page.goto(path.as_uri()), page)[1]
    page.close()
    assert not trouble


@pytest.mark.slow
def test_the_slider_and_the_arrow_keys_move_through_the_steps(visit, tmp_path):
    save(generate("plane"), tmp_path / f"{HOSTILE}.json")
    assert cli("verify", tmp_path / f"{HOSTILE}.json", "--report", tmp_path / "r.html").code == 0
    page = visit(tmp_path / "r.html")

    def shown():
        return page.locator(".frame:visible figcaption").inner_text()[:6]

    assert shown() == "Step 0"
    for key, expected in (("ArrowLeft", 0), ("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        page.keyboard.press(key)
        assert shown() == f"Step {expected}"
    page.locator("#slider").fill("4")
    assert shown() == "Step 4"
    page.locator("#slider").press("ArrowRight")  # once, not once for each listener
    assert shown() == "Step 5"

    assert page.locator("h1").inner_text() == f"{HOSTILE}.json"
    assert page.locator("#verdict").inner_text().startswith("All 23 claims")
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.slow
def test_an_applications_names_stay_text(visit, tmp_path):
    (tmp_path / "e.csv").write_text(f"{HOSTILE},b\nc,</script>\n")
    assert cli("matching", tmp_path / "e.csv", "--report", tmp_path / "r.html").code == 0
    page = visit(tmp_path / "r.html")
    assert sorted(page.locator("#solution li").all_inner_texts()) == [
        f"{HOSTILE} – b",
        "c – </script>",
    ]
    assert page.locator("h3").all_inner_texts()[:2] == ["The solution against OPT", "Recourse"]
    assert page.locator("#claims").inner_text().count("corollary-4.4") > 0


def chosen(page, frame, track=0):
    """The titles of the marks that one of the three solutions shows after an update."""
    page.locator("#update").fill(str(frame))
    marks = page.locator("#animation figure").nth(track).locator(".chosen")
    assert all(marks.evaluate_all("all => all.map(e => getComputedStyle(e).display != 'none')"))
    return sorted(marks.evaluate_all("all => all.map(e => e.title || e.textContent)"))


@pytest.mark.slow
def test_the_tree_is_drawn_on_the_files_coordinates(visit, tmp_path):
    cities = "1 0 0\n2 40 30\n3 40 0\n"
    (tmp_path / "t").write_text(
        f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{cities}"
    )
    assert cli("spanning-tree", tmp_path / "t", "--report", tmp_path / "r.html").code == 0
    page = visit(tmp_path / "r.html")
    assert chosen(page, 0) == ["1 – 2: 50"]
    assert chosen(page, 2, track=1) == ["1 – 2: 50", "1 – 3: 40"]  # 90 is within 1.5 · 70
    assert chosen(page, 2, track=2) == ["1 – 3: 40", "2 – 3: 30"]
    page.locator("#update").press("ArrowLeft")
    assert page.locator("#animation output").inner_text() == "After update 2 of 3, OPT = 90"
    one, two, three = (dot.bounding_box() for dot in page.locator("#animation circle").all()[:3])
    assert (one["y"], two["x"]) == pytest.approx((three["y"], three["x"]))
    assert (three["y"] - two["y"]) / (three["x"] - one["x"]) == pytest.approx(3 / 4, rel=0.01)


@pytest.mark.slow
def test_the_loads_are_drawn_to_scale(visit, tmp_path):
    jobs = [("insert", HOSTILE, {"</script>": 2}), ("insert", "b", {"m": 6}), ("delete", "b")]
    load_balancing([*jobs, ("insert", "c", {"</script>": 1})]).save_report(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    paper = page.locator("#animation figure").first
    assert chosen(page, 3) == [f"{HOSTILE}: 2", "c: 1"]
    assert paper.locator(".machine > span").all_inner_texts() == ["</script>", "3", "m", "0"]
    assert chosen(page, 1) == [f"{HOSTILE}: 2", "b: 6"]
    short, long = (block.bounding_box()["width"] for block in paper.locator(".chosen").all())
    assert long == pytest.approx(3 * short, rel=0.01)
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.slow
def test_a_small_matching_is_drawn_even_where_frames_are_left_out(visit, tmp_path, monkeypatch):
    monkeypatch.setattr("verichase.applications.base.pictures.MOST_FRAMES", 3)
    updates = [("insert", HOSTILE, 1), ("insert", "b", 2), ("delete", "b", 2)]
    result = matching([*updates, ("insert", "c", 1), ("insert", "d", 3)], time_limit=0)
    result.save_report(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    assert chosen(page, 1) == [f"{HOSTILE} – 1: 1"]
    assert chosen(page, 2) == [f"{HOSTILE} – 1: 1", "d – 3: 1"]
    assert page.locator("#animation figure").first.locator(".live").count() == 3
    assert "3 of 5 updates" in page.locator("#animation .thinned").inner_text()


@pytest.mark.parametrize("text", ['{"edges": []}', '<?xml version="1.0"?>', "<graph>\n</graph>"])
def test_real_markup_is_not_taken_for_names(text, tmp_path):
    (tmp_path / "e").write_text(text)
    assert "JSON and XML are not read" in cli("matching", tmp_path / "e").err


def page_of(result, tmp_path):
    result.save_report(tmp_path / "r.html")
    return (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_page_opens_with_this_runs_numbers(tmp_path):
    page = page_of(verify(generate("worked-example")), tmp_path)
    chain = " ".join(re.sub("<[^>]+>", " ", page[page.index('id="chain"') :]).split())
    assert "0.42323 dual objective ≤ 1.75 offline optimum" in chain
    assert "1.7184 movement ≤ 54.548 × 0.42323 = 23.087" in chain
    assert "http" not in page and "Thinned" not in page


def test_a_failure_is_shown_as_one(tmp_path):
    class SmallA(Variant):
        def refined_scale(self, d, eps):
            return eps

    result = verify(generate("worked-example"), variant=SmallA())
    page = page_of(result, tmp_path)
    assert '<p id="verdict" class="fails">FAILED' in page and "<span>&gt;</span>" in page
    assert "offline optimum: 6.1564 > 1.75" in result.explain()


@pytest.mark.parametrize(
    "instance",
    [
        Instance(),
        Instance([[], pack([0, 0])]),
        Instance([cover([1e6, 0]), pack([1e9, 1]), zero([0]), cover([1e-6, 1])]),
        Instance([[cover([1, 1]), pack([0, 2])]], box=[0.5, None]),
    ],
)
def test_odd_runs_have_a_page_and_an_explanation(instance, tmp_path):
    result = verify(instance, engine="precise")
    assert "claims that apply hold" in page_of(result, tmp_path)
    assert "Theorem 3.6" in result.explain()


@pytest.mark.slow
def test_a_long_run_gives_a_small_page_that_says_what_it_thinned(tmp_path):
    """Every picture is at its cap by 5,000 steps, so the page does not grow after that."""
    steps = 100_000 if DEEP else 5000
    page = page_of(
        verify(generate("random", n=2, steps=steps), engine="newton", time_limit=0), tmp_path
    )
    assert len(page.encode()) < 5e6
    assert f"400 of {steps:,} steps" in page and f"40 of {steps:,} rows" in page


def test_explain_puts_the_numbers_into_the_formulas():
    out = cli("verify", "--explain").out
    assert "x[0] = (0 + 0.0625)·exp(1·2.6552/1) − 0.0625 = 0.82675" in out
    assert "x[0] = 0.82675·exp(−4·0.19764/1) = 0.375" in out
    assert cli("verify", "--explain", "--json").json["ok"]


def drawn(result, kind, **options):
    ax = Figure().subplots()
    assert result.plot(ax, kind=kind, **options) is ax
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def test_the_plots_draw_the_runs_values():
    result = verify(generate("worked-example"))
    assert drawn(result, "path")["x[0]"].get_data().values == pytest.approx(
        [0.82675, 0.375, 0.73339], abs=1e-5
    )
    movement = drawn(result, "movement")["upward movement"].get_data().values
    assert movement == pytest.approx([1.17325, 1.17325, 1.71836], abs=1e-5)
    ceiling = drawn(result, "ceiling")["r[2] / w[2]"].get_data().values
    assert ceiling == pytest.approx([0.5 * 0.620647 / 7.273093] * 3, rel=1e-5)

    falling = verify(Instance([cover([100]), cover([1])], eps=1))
    taken = drawn(falling, "multipliers")["y − ỹ, taken away"]
    assert taken.datavalues == pytest.approx([1.570217 / 100, 0], abs=1e-7)

    step = drawn(verify(Instance([cover([1, 2])])), "geometry")
    assert step["Euclidean projection"].get_xydata().ravel() == pytest.approx([0.2, 0.4])
    for kind in ("geometry", "pie"):
        with pytest.raises(InputError):
            drawn(result, kind)


def test_an_application_plots_its_recourse():
    result = set_cover()
    assert (
        drawn(result, "recourse")["our solution"].get_data().values[-1] == result.recourse.integral
    )


def test_results_are_short_in_python_and_tables_in_a_notebook(tmp_path):
    result = verify(generate("worked-example"))
    result.certificate.save(tmp_path / "c")
    for each in (result, check(tmp_path / "c"), falsify("eq-3.1", examples=5), set_cover()):
        assert len(repr(each)) < 120
        assert each._repr_html_().startswith("<pre>")
    noted = verify(Instance(notices=[HOSTILE]))
    assert "&lt;img" in noted._repr_html_() and "<img" not in noted._repr_html_()
