import json

import pytest
from section_models import example_path


def test_an_example_is_printed_and_runs_on_the_tuned_path(traglast, tmp_path):
    assert {"column", "composite-beam"} <= {
        line.split()[0] for line in traglast("example").stdout.splitlines()
    }
    (tmp_path / "beam.toml").write_text(traglast("example", "composite-beam").stdout)
    run = traglast("run", "beam.toml")
    assert run.returncode == 0
    assert all(text in run.stdout for text in ("ultimate: ok", "1.90879", "newton", "stress_min [MPa]"))


def test_json_is_strict_and_an_overload_is_an_answer(traglast):
    run = traglast("run", example_path("rectangle-cracked"), "--json", "--formulation", "lagrange")
    document = json.loads(run.stdout, parse_constant=pytest.fail)
    assert (run.returncode, list(document)) == (0, ["units", "results"])
    results = document["results"]
    assert (results["overload"]["status"], results["overload"]["strain"]) == ("exceeds-capacity", None)
    assert (results["service"]["formulation"], results["skew"]["formulation"]) == ("potential", "lagrange")
    assert results["plastic"]["strain"] is None
    assert results["plastic"]["mechanism"]["kappa_y"] > 0


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["run", "absent.toml"], "absent.toml: cannot be read"),
        (["run", example_path("column"), "--formulation", "potential"], "fits none of the analyses"),
        (["run", example_path("topping"), "--formulation", "path", "--solver", "osqp"], "use one of newton"),
        (["example", "colum"], "did you mean 'column'"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(traglast, arguments, complaint):
    run = traglast(*arguments)
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (2, "", 1)
    assert complaint in run.stderr


def test_an_installed_plugin_joins_the_command_and_its_failure_gives_exit_code_1(traglast, tmp_path):
    (tmp_path / "idle.py").write_text(
        "import traglast as tg\n"
        "tg.register_backend(tg.Backend('idle', ['nlp'], lambda problem, options: tg.Solution('failed')))\n"
    )
    (tmp_path / "idle-1.dist-info").mkdir()
    (tmp_path / "idle-1.dist-info" / "METADATA").write_text("Name: idle\nVersion: 1\n")
    (tmp_path / "idle-1.dist-info" / "entry_points.txt").write_text("[traglast.plugins]\nidle = idle\n")
    lines = [line.split(maxsplit=3) for line in traglast("solvers").stdout.splitlines()]
    assert ["section.limit", "lagrange", "nlp", "scipy-slsqp, scipy-trust, idle"] in lines
    run = traglast("run", example_path("column"), "--solver", "idle")
    assert run.returncode == 1
    assert "bending: not-converged" in run.stdout
