import ast
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.shared_data import ROOT

PACKAGE = ROOT / "nrr_phi_chain"
SOURCES = [*PACKAGE.rglob("*.py"), *(ROOT / "adapters").rglob("*.py")]
# The parts of a package. Each imports only from those before it.
ORDERS = {
    "nrr_phi_chain": """
        core operators languages text extraction mapping memory
        chains middleware tools files evaluation reports cli
    """.split(),
    "nrr_phi_chain.memory": """
        arguments background log settings recall inputs note stages stores trace turn users
        threads querying facts observer window remembering views history erasure memory
    """.split(),
}


def imports_of(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def parts_of(package):
    """Each source file of a package, with the name of the part that it belongs to."""
    folder = ROOT.joinpath(*package.split("."))
    for path in folder.rglob("*.py"):
        part = path.relative_to(folder).with_suffix("").parts[0]
        if part not in ("__init__", "__main__"):
            yield part, path


@pytest.mark.parametrize("package", ORDERS)
def test_imports_run_one_way(package):
    order, wrong = ORDERS[package], []
    for part, path in parts_of(package):
        allowed = order[: order.index(part) + 1]
        for name in imports_of(path):
            inner = name.removeprefix(f"{package}.")
            if f"{name}.".startswith(f"{package}.") and inner.partition(".")[0] not in allowed:
                wrong.append((path.name, name))
    assert wrong == []


def test_no_folder_above_the_chains_imports_langchain():
    order = ORDERS["nrr_phi_chain"]
    above = order[: order.index("chains")]
    paths = [path for part, path in parts_of("nrr_phi_chain") if part in above]
    assert [(p.name, n) for p in paths for n in imports_of(p) if n.startswith("lang")] == []


def test_the_manual_lists_the_folders_in_the_order_of_their_imports():
    table = (ROOT / "docs/architecture.md").read_text("utf-8").split("## ")[1]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    listed = [name.split("/") for name in re.findall(r"`([\w/]+?)(?:/|\.py)`", cells)]
    assert list(dict.fromkeys(name[0] for name in listed)) == ORDERS["nrr_phi_chain"]
    folders = [
        name for name in ORDERS["nrr_phi_chain.memory"] if (PACKAGE / "memory" / name).is_dir()
    ]
    assert [name[1] for name in listed if name[0] == "memory"] == folders


def test_no_two_classes_share_a_name():
    paths = defaultdict(list)
    # The blocks of a report are always written as `doc.Table` and the like.
    for path in set(SOURCES) - {PACKAGE / "reports/document.py"}:
        for name in re.findall(r"^class ([A-Z]\w*)", path.read_text("utf-8"), re.MULTILINE):
            paths[name].append(path.name)
    assert {name: found for name, found in paths.items() if len(found) > 1} == {}


def test_no_two_files_share_a_name_outside_the_languages():
    names = Counter(path.name for path in SOURCES if PACKAGE / "languages" not in path.parents)
    assert {name for name, count in names.items() if count > 1} == {"__init__.py"}


def test_phi_and_the_memory_load_no_langchain_or_sdk_and_write_nothing(tmp_path):
    program = (
        "import sys, nrr_phi_chain as n; n.phi('Yes, but I doubt it'); "
        "n.PhiMemory().observe('Hello there', 'u'); print(*sys.modules)"
    )
    environment = {**os.environ, "HOME": str(tmp_path), "PYTHONPATH": str(ROOT)}
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=environment)
    heavy = (b"lang", b"openai", b"anthropic", b"google.gen", b"psycopg", b"httpx", b"typer")
    assert [name for name in loaded.split() if name.startswith(heavy)] == []
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("folder", ["languages", "text", "mapping"])
def test_the_files_that_read_a_text_import_in_no_circle(folder):
    paths = [path for path in (PACKAGE / folder).rglob("*.py") if path.stem != "__init__"]
    names = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in paths}
    graph = {
        name: {each.rpartition(".")[0] for each in imports_of(path)} & names.keys()
        for name, path in names.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == names.keys()
