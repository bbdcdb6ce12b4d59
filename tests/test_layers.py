import ast
from pathlib import Path

import astropy_tt2000

LAYERS = ["_core", "_time", "_routines", "_attributes", "_files", "_cli"]
PACKAGE = Path(astropy_tt2000.__file__).parent


def test_imports_point_one_way():
    for rank, layer in enumerate(LAYERS):
        nodes = [
            node
            for path in (PACKAGE / layer).glob("*.py")
            for node in ast.walk(ast.parse(path.read_text()))
        ]
        upward = [
            node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 2
        ]
        allowed = {*LAYERS[:rank], *([""] if layer == "_cli" else [])}
        assert nodes
        assert {(module or "").split(".")[0] for module in upward} <= allowed


def test_nothing_is_public_by_accident():
    public = {name for name in vars(astropy_tt2000) if not name.startswith("_")}
    assert public == set(astropy_tt2000.__all__)
