"""`traglast bench`. Each command imports its benchmark only once it runs."""

from typing import Annotated

import typer

app = typer.Typer(no_args_is_help=True, help="Measure stability, accuracy and speed.")


@app.command()
def speed() -> None:
    """Time sections beside structuralcodes and OpenSeesPy, where those are installed."""
    from traglast.benchmarks.section.speed import run

    run()


@app.command()
def robustness(directions: Annotated[int, typer.Option(min=1)] = 108_000, seed: int = 0) -> None:
    """Count the default path's failures on random loads over awkward sections. Exits with 1 on any."""
    from traglast.benchmarks.section.robustness import run

    if run(directions, seed):
        raise typer.Exit(1)


@app.command()
def batch(rows: Annotated[int, typer.Option(min=10)] = 1_000_000) -> None:
    """Time a load table of this many CSV rows, and one of a tenth. Exits with 1 on a wrong row."""
    from traglast.benchmarks.scale.tables import run

    if run(rows):
        raise typer.Exit(1)


@app.command()
def study(variants: Annotated[int, typer.Option(min=1)] = 30_000) -> None:
    """Time a study of section variants on all cores and on one. Exits with 1 if their tables differ."""
    from traglast.benchmarks.scale.studies import run

    if not run(variants):
        raise typer.Exit(1)


@app.command()
def service(
    clients: Annotated[int, typer.Option(min=1, max=500)] = 32,
    requests: Annotated[int, typer.Option(min=1)] = 3200,
) -> None:
    """Time the real server with clients on loopback. Exits with 1 on a wrong answer."""
    from traglast.benchmarks.scale.service import run
    from traglast.extras import require

    for module in ("fastapi", "uvicorn"):
        require(module, "service", "this benchmark")
    if run(clients, requests):
        raise typer.Exit(1)
