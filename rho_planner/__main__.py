"""The `rho-planner` command."""

from .processes import exit_on_interrupt


def main() -> None:
    exit_on_interrupt(130)
    from .cli import app

    app(prog_name="rho-planner")


if __name__ == "__main__":
    main()
