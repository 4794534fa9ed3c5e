"""Documents into Spark. The executors read a large N-Triples or N-Quads file in pieces, where it lies."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from spinx.engines.spark.database import SparkDatabase
from spinx.engines.spark.dictionary import SparkDictionary
from spinx.engines.spark.tasks import LOADED, Piece, read_pieces
from spinx.model.errors import InputError, ParseError
from spinx.rdf.document import Document

PIECE = 16 << 20
_PIECES_PER_TASK = 8


def load_documents(
    database: SparkDatabase, dictionary: SparkDictionary, documents: Sequence[Document]
) -> str:
    """Gives a relation (c0, c1, c2, graph, source, place). A source is the number of a document."""
    pieces = [
        piece for n, document in enumerate(documents) for piece in _pieces(n, document, database.folder)
    ]
    if not database.is_local:
        database.require_shared([database.folder, *{piece.path for piece in pieces if piece.format}])
    tasks = max(1, min(database.cores, len(pieces)), len(pieces) // _PIECES_PER_TASK)
    numbers = database.query(f"SELECT id FROM range(0, {len(pieces)}, 1, {tasks})")
    table, _ = database.lasting(numbers.mapInArrow(partial(read_pieces, pieces, dictionary.salt), LOADED))
    if any(piece.format for piece in pieces):
        reports = database.run(f"SELECT text FROM {table} WHERE id IS NULL AND text IS NOT NULL")
        _take_reports([text for (text,) in reports], pieces, documents)
    dictionary.start(f"SELECT id, text FROM {table} WHERE id IS NOT NULL")
    return f"(SELECT c0, c1, c2, graph, source, place FROM {table} WHERE c0 IS NOT NULL)"


def _pieces(source: int, document: Document, folder: Path) -> Iterator[Piece]:
    path, format_name = document.unparsed, document.format if document.unparsed else None
    if path is None:
        path = folder / f"lines{source}"
        path.write_bytes(document.lines)
    for start in range(0, path.stat().st_size, PIECE):
        yield Piece(
            source,
            document.name,
            path.absolute(),
            start,
            start + PIECE,
            format_name,
            document.blank_prefix,
            document.has_graphs,
        )


def _take_reports(texts: list[str], pieces: Sequence[Piece], documents: Sequence[Document]) -> None:
    """A piece counts its lines from its own start. Only here is it known how many came before."""
    lines: Counter[int] = Counter()
    with_graphs, warned = set(), set()
    for report in sorted(map(json.loads, texts), key=lambda report: report["piece"]):
        piece = pieces[report["piece"]]
        before, document = lines[piece.source], documents[piece.source]
        if "refusal" in report:
            raise InputError(report["refusal"])
        if "error" in report:
            cause, line, *rest = report["error"]
            raise ParseError(piece.name, cause, before + line, *rest)
        if report.get("warnings") and document not in warned:
            warned.add(document)
            document.warnings[:] = [_shifted(warning, piece.name, before) for warning in report["warnings"]]
        lines[piece.source] += report.get("lines", 0)
        with_graphs |= {document} if report.get("graphs") else set()
    for document in documents:
        if document.unparsed:
            document.has_graphs = document in with_graphs


def _shifted(warning: str, name: str, lines: int) -> str:
    return re.sub(rf"^({re.escape(name)}, line )(\d+)", lambda m: f"{m[1]}{int(m[2]) + lines}", warning)
