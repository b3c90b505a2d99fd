"""The program: config, sequencer, journal, command line and console. Only `backtest` is public."""

__version__ = "0.2.0"
__all__ = ["backtest"]

TYPE_CHECKING = False  # importing `typing` would slow every command's start
if TYPE_CHECKING:
    from pegboard.backtesting.notebook import backtest
else:

    def __getattr__(name: str) -> object:
        if name != "backtest":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from pegboard.backtesting.notebook import backtest

        return backtest
