"""Sweeps in the caller's process: what is varied, what comes out, and what is kept."""

import shutil
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import icefe
from icefe import InputError, fe
from icefe.cli import app
from icefe.errors import collecting_warnings
from icefe.sweeping import worker
from icefe.sweeping.outputs import flatten_summary
from icefe.sweeping.variants import read_options
from tests.cases import EXAMPLES, panel_case, static_case, table_case

ONE_SLOPE = {"curve": "DNV D air", "slopes": 1}


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with collecting_warnings():
        yield


def rows(case, vary=None, **options):
    return icefe.sweep(case, vary, **{"workers": 0} | options).tables["variants"]


def test_on_one_slope_damage_goes_as_the_distance_and_the_cube_of_the_load():
    routes = [{"ice thickness (m)": [0.5], "distance (km)": [km]} for km in (1000, 3000)]
    vary = {"route.legs": routes, "load.peak_to_mean": np.array([3, 6])}
    damage = rows(table_case(fatigue=ONE_SLOPE), vary)["worst.damage"]
    assert damage / damage[0] == pytest.approx([1, 8, 3, 24])


def test_with_waves_the_total_that_is_judged_is_shown():
    table = rows(table_case(waves={"damage": 0.1}), {"waves.damage": [0.2, 0.6]})
    assert table["worst.total_damage"] - table["worst.damage"] == pytest.approx([0.2, 0.6])


def test_the_result_tells_what_was_written_and_what_was_varied():
    vary = {"route.speed (kn)": [2, 3, 4], "fatigue.scf": [1, 2]}
    result = icefe.sweep(table_case(), vary, workers=0)
    assert result.as_written["ship.length"] == "95 m"
    assert "change route.speed, fatigue.scf." in result.assumptions[0]
    lines = result.plots["worst_damage"].series
    assert [line.label for line in lines] == ["fatigue.scf 1", "fatigue.scf 2"]


def test_a_table_takes_units_from_headers_or_cells_and_leaves_a_blank_as_it_is(tmp_path):
    (tmp_path / "t.csv").write_text(
        "# Made up, all of it\nvariant;route.speed (kn);route.concentration\n"
        "A;4,0;0,5\nB;;50 %\nC;7,4080 km/h;\nD;5;\n"
    )
    table = rows(table_case(), table="t.csv")
    assert list(table["variant"]) == list("ABCD")
    assert table["worst.damage"][:3] == pytest.approx(icefe.run(table_case())["worst"]["damage"])
    assert table["worst.damage"][3] > table["worst.damage"][0]


def test_a_table_of_one_column_is_crossed_with_the_grid(tmp_path):
    (tmp_path / "t.csv").write_text("route.speed\n3 kn\n4 kn\n")
    table = rows(table_case(), {"fatigue.allowable": [0.5, 1]}, table="t.csv")
    assert list(table["route.speed (kn)"]) == [3, 3, 4, 4]


def test_options_read_ranges_lists_and_quoted_commas():
    assert read_options(["a = -0.3 m to 0 m by 0.1 m, 2", 'b=[1, 0, 0],"x, y",true,1A']) == {
        "a": ["-0.3 m", "-0.2 m", "-0.1 m", "0 m", 2],
        "b": [[1, 0, 0], "x, y", True, "1A"],
    }


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"route.sped": ["3 kn"]}, "Did you mean 'speed'"),
        ({"route.sped": [None]}, "Did you mean 'speed'"),
        ({"rout.speed": ["3 kn"]}, "Did you mean 'route'"),
        ({"route.speed": ["3 kg", "4 kg"]}, "not a unit of speed"),
        ({"route.speed": []}, "has no values"),
        ({"route.speed": [1], "route.speed (kn)": [2]}, "varied twice"),
        ({}, "nothing to vary"),
        (read_options(["route.speed = 2,5 kn"]), "2 has no unit"),
    ],
)
def test_a_fault_of_the_sweep_is_refused_at_once(vary, message):
    with pytest.raises(InputError, match=message):
        rows(table_case(), vary)


def test_errors_and_warnings_stay_in_their_rows():
    table = rows(table_case(), {"route.speed": ["4 kn", "-1 kn", "45 kn"]})
    assert [bool(error) for error in table["error"]] == [False, True, False]
    assert list(np.isnan(table["worst.damage"])) == [False, True, False]
    assert ["no ship makes" in text for text in table["warnings"]] == [False, False, True]


def test_a_structure_is_factorised_once_in_whatever_order_it_comes(monkeypatch):
    made = []
    solver = fe.Solver
    monkeypatch.setattr(fe, "Solver", lambda model, **_: made.append(1) or solver(model))
    vary = {"route.speed (kn)": [3, 4, 5], "structure.panel.plate (mm)": [20, 25]}
    table = rows(panel_case(), vary)
    assert len(made) == 2
    assert table["worst.damage"][3] == pytest.approx(icefe.run(panel_case())["worst"]["damage"])


def test_kept_variants_serve_other_outputs_but_no_other_inputs(tmp_path, monkeypatch):
    legs = tmp_path / "legs.csv"
    legs.write_text("ice thickness (m),distance (km)\n0.5,1000\n")
    vary = {"route.legs": "legs.csv", "route.speed (kn)": [3, 4]}

    def swept(**options):
        result = icefe.sweep(table_case(), vary, workers=0, **options)
        return result["reused"], result.tables["variants"]["worst.damage"]

    _, first = swept()
    assert swept(outputs="worst")[0] == 2
    assert swept(keep=False)[0] == 0
    cut = next((tmp_path / ".icefe-kept").glob("*.json"))
    cut.write_bytes(cut.read_bytes()[:200])
    assert swept() == (1, pytest.approx(first))
    legs.write_text("ice thickness (m),distance (km)\n0.5,2000\n")
    assert swept() == (0, pytest.approx(2 * first))
    monkeypatch.setattr("icefe.sweeping.plan.code_digest", lambda: "other")
    assert swept()[0] == 0


def test_a_changed_include_is_not_served_a_kept_result(tmp_path):
    icefe.Study(static_case()).export("part.bdf")
    (tmp_path / "top.bdf").write_text("INCLUDE 'part.bdf'\n")
    case = {"analysis": "static", "structure": {"mesh": "top.bdf", "units": "mm-N"}}
    before = rows(case, {"title": "a"})["max_displacement_m"]
    doubled = {"patch.1.pressure": "2 MPa"}
    icefe.Study(static_case()).export("part.bdf", doubled, overwrite=True)
    assert rows(case, {"title": "a"})["max_displacement_m"] == pytest.approx(2 * before, 1e-4)


def test_a_variant_with_a_function_is_never_kept():
    def constant(conditions):
        return force + 0 * conditions.thickness

    case = table_case(fatigue=ONE_SLOPE)
    damage = []
    for force in (1e5, 2e5):  # noqa: B007 (read by the function)
        damage.append(rows(case, {"load.resistance": [constant]}, workers=2)["worst.damage"][0])
    assert damage[1] == pytest.approx(8 * damage[0])


@pytest.mark.parametrize("example", ["resistance", "trial", "record"])
def test_the_usual_outputs_are_those_of_a_single_run(example):
    result = icefe.sweep(EXAMPLES / example, {"title": "a"}, keep=False, workers=0)
    key = result["outputs"][0]
    single = icefe.run(EXAMPLES / example).summary
    for part in key.split("."):
        single = single[part]
    assert result.tables["variants"][key] == [single]


def test_the_command_writes_a_table_and_a_plot_that_load_again(tmp_path):
    shutil.copytree(EXAMPLES / "resistance", "r")
    options = ["--vary", "ship.draught (m) = 6 to 7 by 0.5", "--output", "resistance_kN.lindqvist"]
    assert CliRunner().invoke(app, ["sweep", "r", *options]).exit_code == 0
    result = icefe.load("r/case-sweep")
    assert list(result.plots["resistance_kN_lindqvist"].series[0].x) == [6, 6.5, 7]
    assert len((tmp_path / "r/case-sweep/variants.csv").read_text("utf-8").splitlines()) == 4


def test_a_misspelt_output_warns():
    result = icefe.sweep(table_case(), {"route.speed": [2]}, outputs="worst.damge")
    assert "Did you mean 'worst.damage'" in result.warnings[0]


def test_a_scheduler_without_dask_gives_the_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        icefe.sweep(table_case(), {"route.speed": [2]}, scheduler="tcp://127.0.0.1:0")


def test_a_variant_without_its_chapters_has_all_the_answers_of_a_run():
    whole = icefe.run(EXAMPLES / "kemi")
    brief = worker._BriefStudy(EXAMPLES / "kemi").run()
    assert whole.chapters
    assert not brief.chapters
    assert flatten_summary(brief.summary, []) == flatten_summary(whole.summary, [])
    for name in ("verdict", "warnings", "assumptions"):
        assert getattr(brief, name) == getattr(whole, name)
