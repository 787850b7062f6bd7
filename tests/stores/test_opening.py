import os
from pathlib import Path

import pytest

from nrr_phi_chain.core.errors import InputError, StoreError
from nrr_phi_chain.memory.stores import open_store
from tests.stores.helpers import add, event, run_python, texts


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("target", [None, ":memory:"])
def test_in_process_stores_are_separate_and_write_no_file(target):
    store = open_store(target)
    add(store, "t", event())
    assert open_store(store) is store
    assert open_store(target).threads() == []
    assert os.listdir() == []


@pytest.mark.parametrize(
    "target",
    [
        "mysql://me:hunter2@localhost/db",
        "postgresql+psycopg://me:hunter2@localhost/db",
        "POSTGRESQL://me:hunter2@localhost/db",
        "'postgresql://me:hunter2@localhost/db'",
        "postgresql:/me:hunter2@localhost/db",
        Path("postgresql://me:hunter2@localhost/db"),
        "me:hunter2@localhost/db",
        "sqlite:///chat.db",
        "file:chat.db?mode=ro",
        "host=localhost password=hunter2",
        "sslmode=require password = hunter2",
        "Server=localhost;Password=hunter2",
        *("", " ", "a\0b", "\ud800", 7, b"chat.db"),
    ],
    ids=ascii,
)
def test_what_is_not_a_file_name_never_becomes_one(target):
    with pytest.raises(InputError, match="postgresql://") as caught:
        open_store(target)
    assert "hunter2" not in str(caught.value)
    assert os.listdir() == []


@pytest.mark.parametrize("name", ["my chat.db", "50%25 #1.db", "会話.db", "./user=7.db", "a@b.db"])
def test_an_unusual_file_name_is_used_as_it_is(name):
    open_store(name).close()
    assert os.listdir() == [Path(name).name]


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    open_store("~/chat.db").close()
    assert os.listdir() == ["chat.db"]


def test_a_relative_path_stays_put_after_chdir(tmp_path):
    store = open_store("chat.db")
    add(store, "t", event("one"))
    store.close()
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    assert texts(store, "t") == ["one"]


def test_without_create_a_missing_store_is_refused(target):
    with pytest.raises(StoreError, match="There is no store"):
        open_store(target, create=False)
    assert os.listdir() == []
    open_store(target).close()
    assert open_store(target, create=False).threads() == []


def test_a_folder_and_a_missing_folder_are_named():
    with pytest.raises(StoreError, match="is a folder"):
        open_store(".")
    with pytest.raises(StoreError, match=r"there is no folder .*absent"):
        open_store("absent/chat.db")


def test_drivers_load_only_when_needed_and_a_missing_one_is_named():
    output = run_python("""
        open_store(None)
        print({"sqlite3", "psycopg"} & set(sys.modules))
        sys.modules["psycopg"] = None
        try:
            open_store("postgresql://localhost/db")
        except PhiError as error:
            print(error)
    """)
    assert output.startswith("set()\n")
    assert "`postgres` extra" in output
