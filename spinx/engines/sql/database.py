"""The DuckDB connection, its scratch tables, and its errors as ours."""

import os
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, Self
from uuid import uuid4

import duckdb

from spinx.model.deadline import check_time, interruptible
from spinx.model.errors import InputError, LimitError, OutputError
from spinx.rdf.temporary import TemporaryFolder

ROW_GROUP = 122_880
"""DuckDB shares a table among threads in groups of this many rows. With fewer, threads only cost time."""


def quoted(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


class Database:
    """One connection. Its tables are all temporary, so each branch has its own and a file gets none."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, folder: TemporaryFolder, *, owns_folder: bool
    ) -> None:
        self._connection, self._folder, self.folder = connection, folder, folder.path
        self.close = weakref.finalize(self, _close, connection, folder if owns_folder else None)
        self._numbers = count()
        self._scratch: list[str] = []
        self._on_one_thread = False
        self.run("SET enable_progress_bar = false")

    @classmethod
    def connect(
        cls, memory_limit: int | None = None, file: Path | None = None, read_only: bool = False
    ) -> Self:
        folder = TemporaryFolder()
        config: dict[str, Any] = {
            "temp_directory": str(folder.path / "spill"),
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "preserve_insertion_order": False,
            # Joins come ordered, with the side to hash on the right.
            "disabled_optimizers": "join_order,build_side_probe_side",
        }
        if memory_limit:
            # The rest is for Python, and for what DuckDB does not count.
            config["memory_limit"] = f"{int(memory_limit * 0.7)}B"
        return cls(duckdb.connect(file or ":memory:", read_only, config), folder, owns_folder=True)

    def branch(self) -> "Database":
        """Another connection to the same file, for another thread or transaction."""
        with _our_errors():
            return Database(self._connection.cursor(), self._folder, owns_folder=False)

    def use_one_thread(self) -> None:
        """Until a table is large: one that `scratch` or `lasting` makes, or one that `expect` is told of."""
        self._on_one_thread = True
        self.run("SET threads = 1")

    def expect(self, rows: int) -> None:
        """Take note that a table has this many rows."""
        if self._on_one_thread and rows > ROW_GROUP:
            self._on_one_thread = False
            self.run("RESET threads")

    def reachable(self, path: Path) -> str:
        """A name for a file that DuckDB, which knows only UTF-8, can open."""
        name = str(path.absolute())
        if os.fsencode(name) == name.encode(errors="replace"):
            return name
        link = self.folder / f"link{uuid4().hex}"
        if not path.exists():
            path.touch()
        link.symlink_to(name)
        return str(link)

    def run(self, sql: str, *parameters: object) -> list[Any]:
        with _our_errors(), interruptible(self._connection.interrupt):
            return self._connection.execute(sql, parameters).fetchall()

    def arrays(self, sql: str) -> list[Any]:
        """Each column of a query's result as a NumPy array."""
        with _our_errors(), interruptible(self._connection.interrupt):
            return list(self._connection.execute(sql).fetchnumpy().values())

    def value(self, sql: str, *parameters: object) -> int:
        """The number that a query gives, or the number of rows that a statement wrote."""
        return int(self.run(sql, *parameters)[0][0] or 0)

    def stream(self, sql: str) -> Iterator[Any]:
        """The rows of a query, in turn. Nothing else may run on this connection until the last."""
        with _our_errors():
            with interruptible(self._connection.interrupt):
                self._connection.execute(sql)
            while rows := self._connection.fetchmany(50_000):
                check_time()
                yield from rows

    def scratch(self, sql: str, *parameters: object) -> tuple[str, int]:
        """Keep a query's result until the end of the `working` block. Gives its name and size."""
        name = f"scratch{next(self._numbers)}"
        self._scratch.append(name)
        return name, self._create(f"CREATE TEMP TABLE {name} AS {sql}", *parameters)

    def lasting(self, sql: str, name: str = "") -> tuple[str, int]:
        """As `scratch`, for a table that stays. It takes the place of the one named."""
        name = name or f"lasting{next(self._numbers)}"
        return name, self._create(f"CREATE OR REPLACE TEMP TABLE {name} AS {sql}")

    def _create(self, statement: str, *parameters: object) -> int:
        size = self.value(statement, *parameters)
        self.expect(size)
        return size

    def closure(self, first: str, onward: Callable[[str], str]) -> str:
        return f"WITH RECURSIVE reached AS ({first} UNION {onward('reached')}) SELECT * FROM reached"

    def listed(self, lines: Sequence[str]) -> str:
        """A scratch table of (n, text), counting from 1. No line may hold a line break."""
        split = "SELECT string_split($1, chr(10)) AS lines"
        sql = f"SELECT generate_subscripts(lines, 1) AS n, unnest(lines) AS text FROM ({split})"
        return self.scratch(sql if lines else f"{sql} WHERE false", "\n".join(lines))[0]

    @contextmanager
    def working(self) -> Iterator[None]:
        kept = len(self._scratch)
        yield
        if done := self._scratch[kept:]:
            del self._scratch[kept:]
            self.run("; ".join(f"DROP TABLE IF EXISTS {name}" for name in done))


def _close(connection: duckdb.DuckDBPyConnection, folder: TemporaryFolder | None) -> None:
    connection.close()
    if folder:
        folder.remove()


@contextmanager
def _our_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise LimitError(
            f"DuckDB ran out of memory: {str(error).splitlines()[0]}; see --memory-limit"
        ) from error
    except duckdb.ConnectionException as error:
        raise InputError("the store or result was closed while it was in use") from error
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise OutputError(str(error).splitlines()[0]) from error
    except (duckdb.InterruptException, RuntimeError) as error:
        if "interrupted" not in str(error).lower():
            raise
        check_time()
        raise KeyboardInterrupt from error
    except duckdb.Error as error:
        if "corrupt database" not in str(error).lower():
            raise
        raise InputError(f"the store is damaged; restore a copy. {str(error).splitlines()[0]}") from error
