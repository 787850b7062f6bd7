import ast
import os
import subprocess
import sys
from importlib.util import resolve_name

from tests.shared_data import ROOT

ORDER = """
    core operators languages text extraction mapping memory
    chains middleware tools files evaluation reports cli
""".split()


def imports_of(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    wrong = []
    for path in (ROOT / "nrr_phi_chain").rglob("*.py"):
        layer = path.relative_to(ROOT).with_suffix("").parts[1]
        if layer in ("__init__", "__main__"):
            continue
        allowed = ORDER[: ORDER.index(layer) + 1]
        for name in imports_of(path):
            top, _, rest = name.partition(".")
            ours = top == "nrr_phi_chain" and rest.partition(".")[0] not in allowed
            if ours or (top.startswith("lang") and "chains" not in allowed):
                wrong.append((path.name, name))
    assert wrong == []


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
