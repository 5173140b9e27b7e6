"""What import-linter's layers leave open: cycles within a folder, and names."""

import ast
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import wicklib

PACKAGE = Path(wicklib.__file__).parent
MODULES = [file for file in PACKAGE.rglob("*.py") if not file.stem.startswith("__")]


def test_no_two_modules_share_a_name_even_in_the_plural():
    names = Counter(file.stem.removesuffix("s") for file in MODULES)
    assert len(names) > 100 and not [name for name, copies in names.items() if copies > 1]


def test_a_folder_holds_a_dozen_modules_at_most():
    assert max(Counter(file.parent for file in MODULES).values()) <= 12


def test_no_module_is_in_an_import_cycle():
    graph = grimp.build_graph("wicklib", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    TopologicalSorter(imports).prepare()  # which raises on a cycle, and names it


def test_no_folder_uses_the_underscore_names_of_another():
    defined, used = defaultdict(set), defaultdict(set)
    for file in PACKAGE.rglob("*.py"):
        folder = file.relative_to(PACKAGE).parts[0]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            match node:
                case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                    defined[folder].add(name)
                case ast.Name(id=name, ctx=ast.Store()) | ast.Attribute(attr=name, ctx=ast.Store()):
                    defined[folder].add(name)
                case ast.Attribute(attr=name) | ast.alias(name=name):
                    used[folder].add(name)
    private = {
        name
        for names in defined.values()
        for name in names
        if name.startswith("_") and not name.endswith("_")
    }
    borrowed = {(folder, name) for folder in used for name in used[folder] - defined[folder]}
    assert len(private) > 100 and not {pair for pair in borrowed if pair[1] in private}
