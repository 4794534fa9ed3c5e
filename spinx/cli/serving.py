"""The command that serves a store or files over HTTP."""

import gc
import re
import signal
import socket
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

import spinx
from spinx.cli import terminal
from spinx.cli.options import reasoning
from spinx.rdf.temporary import TemporaryFolder


def _option(help_: str, metavar: str, **more: Any) -> Any:
    return typer.Option(help=help_, metavar=metavar, rich_help_panel="Server", **more)


@reasoning
def serve(
    options: "spinx.Options",
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="FILES", help="Data and rules to start from. They are never changed."),
    ] = None,
    store: Annotated[str | None, _option("Serve this store, and keep the changes in it.", "DB")] = None,
    port: Annotated[int, _option("0 takes any free port.", "N", min=0, max=65535)] = 8000,
    host: Annotated[str, _option("Any address but loopback needs a token.", "ADDRESS")] = "127.0.0.1",
    token: Annotated[str | None, _option("What clients must send.", "SECRET", envvar="SPINX_TOKEN")] = None,
    allow_host: Annotated[
        list[str] | None, _option("Another name by which clients know the server. Repeatable.", "NAME")
    ] = None,
    ontology_directory: Annotated[
        Path | None, _option("The folder whose files /classify may load.", "DIR")
    ] = None,
    timeout: Annotated[
        float, _option("How long one request may take.", "SECONDS", min=0.001, max=10**6)
    ] = 60,
    max_body: Annotated[float, _option("How large one request may be.", "MB", min=0.001, max=10**6)] = 64,
    max_rows: Annotated[int, _option("How many rows one request may fetch.", "N", min=1)] = 1_000_000,
) -> None:
    """Serve SPARQL, rules, proofs and a web page, over a store or over files."""
    try:
        from spinx.server.app import bound_socket, server_for
        from spinx.server.service import Service
    except ModuleNotFoundError as error:
        raise spinx.InputError(
            f"serve needs {error.name}, of the extra spinx[server]; in a clone, run: pip install '.[server]'"
        ) from error
    settings: dict[str, Any] = dict(options)
    rules = settings.pop("rules")
    if store and (files or rules):
        raise spinx.InputError(
            f"give --store, or FILES and --rules, not both; `spinx store add {store}` adds them"
        )
    if token is not None and not re.fullmatch(r"[!-~]+", token):
        raise spinx.InputError("the token must be one word of ASCII, such as `openssl rand -hex 16` gives")
    if ontology_directory and not ontology_directory.is_dir():
        raise spinx.InputError(f"{ontology_directory}: no such folder")

    with ExitStack() as stack:
        listener = stack.enter_context(bound_socket(host, port, has_token=token is not None))
        is_new = store is not None and not Path(store).exists()
        path = store or stack.enter_context(TemporaryFolder()).path / "served.spinx"
        with terminal.progress_display() as progress:
            settings["progress"] = progress
            opened = stack.enter_context(spinx.open(path, **settings))
            warnings = opened.add(files or [], rules=rules).warnings if files or rules else opened.warnings
        terminal.warn(warnings)
        if is_new:
            terminal.warn([f"there was no {store}, so it is a new, empty store"])
        if settings["allow_network"]:
            terminal.warn(["with --allow-network, any client can make this server fetch any URL"])
        # Others on the network can claim the machine's name, which is harmless only with a token.
        own = [host, socket.gethostname()] if token else [host]
        names = frozenset(name.lower() for name in (*own, *(allow_host or ())))
        title = store or ", ".join(files or ())
        limits = timeout, max_rows, int(max_body * 1e6)
        server = server_for(Service(opened, title, not store, *limits, token, names, ontology_directory))
        _prepare_to_stay()
        where = f"changes are kept in {store}" if store else "changes last until the server stops"
        terminal.tell("serving", f"{_url(listener)} ({where}; Ctrl-C stops it)")
        server.run([listener])


def _prepare_to_stay() -> None:
    """Undo what suits only a short run."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # Else a client that hangs up would end the server.
    gc.set_threshold(50_000, 10, 10)


def _url(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"
