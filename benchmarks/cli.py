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
