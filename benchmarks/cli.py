"""`traglast bench`. Each command imports its benchmark only once it runs."""

import typer

app = typer.Typer(no_args_is_help=True, help="Measure stability, accuracy and speed.")
