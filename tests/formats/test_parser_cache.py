import pytest
from lark import UnexpectedInput

from qmddcheck.formats import grammar


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "qmddcheck"


def works():
    return grammar.parser("tfc", ("operand",)).parse("a'").children == ["a", "'"]


def test_tables_are_built_once(cache, monkeypatch):
    assert works()
    monkeypatch.delattr("lark.Lark.save")
    assert works()
    assert len(list(cache.iterdir())) == 1


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-9] + bytes(9)])
def test_damaged_tables_are_rebuilt(cache, damage):
    assert works()
    (path,) = cache.iterdir()
    damaged = damage(path.read_bytes())
    path.write_bytes(damaged)
    assert works()
    assert path.read_bytes() != damaged


def test_unusable_cache_folder(cache):
    cache.write_text("a file in the way")
    assert works()


def test_changed_grammar_is_not_served_from_the_cache(cache, monkeypatch):
    assert works()
    monkeypatch.setattr(grammar, "_grammar_text", lambda name: 'operand: "b" | "c"')
    changed = grammar.parser("tfc", ("operand",))
    with pytest.raises(UnexpectedInput) as caught:
        changed.parse("a'")
    assert grammar.explain(caught.value, changed) == "expected 'b' or 'c', but found 'a'"
