import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest

from nrr_phi_chain import PhiMemory
from nrr_phi_chain.core.errors import InputError, StoreError
from nrr_phi_chain.memory.stores import START, open_store
from tests.postgres import PASSWORD, run_sql
from tests.stores.helpers import add, event, texts
from tests.stores.relay import relayed

postgres = pytest.importorskip("nrr_phi_chain.memory.stores.postgres", reason="needs psycopg")
TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1"
OURS = "pg_stat_activity WHERE application_name = 'nrr-phi-chain' AND datname = current_database()"


@pytest.fixture
def cut(postgres_server, postgres_url):
    with relayed(postgres_url, postgres_server.port) as (relay, url):
        yield relay, open_store(url)
        assert relay.trigger is None, "the connection was never cut"


def assert_hidden(secret, error):
    assert error.__cause__ is None and error.__context__ is None
    assert secret not in "".join(traceback.format_exception_only(error)) + repr(error)


@pytest.mark.parametrize("earlier", [0, 1])
@pytest.mark.parametrize("deliver", [True, False], ids=["answer lost", "request lost"])
def test_a_dropped_connection_stores_a_turn_once(cut, deliver, earlier):
    relay, store = cut
    end = add(store, "t", *[event("earlier")] * earlier)
    relay.cut_at(b"only once", deliver=deliver)
    assert store.append("t", [event("only once")], end)
    assert texts(store, "t") == ["earlier"] * earlier + ["only once"]
    assert store.threads()[0].turns == earlier + 1


@pytest.mark.parametrize("deliver", [True, False], ids=["answer lost", "request lost"])
def test_a_rival_during_a_dropped_connection_does_not_confuse_it(cut, postgres_url, deliver):
    relay, store = cut
    rival = open_store(postgres_url)
    relay.cut_at(b"my turn", deliver=deliver, meanwhile=lambda: add(rival, "t", event("rival")))
    assert store.append("t", [event("my turn")], START) is deliver
    assert texts(store, "t") == ["my turn"] * deliver + ["rival"]


@pytest.mark.parametrize("deliver", [True, False], ids=["answer lost", "request lost"])
def test_an_erasure_during_a_dropped_connection_stores_a_turn_once(cut, postgres_url, deliver):
    relay, store = cut
    memory, other = PhiMemory(store), PhiMemory(postgres_url)
    memory.observe("A secret.", "t")
    relay.cut_at(b"only once", deliver=deliver, meanwhile=lambda: other.forget("t", turn=1))
    memory.observe("Say it only once.", "t")
    assert texts(store, "t") == ["[erased]", "Say it only once."]


@pytest.mark.parametrize("begun_again", [False, True])
def test_a_forget_whose_answer_is_lost_erases_once(cut, postgres_url, begun_again):
    relay, store = cut
    add(store, "t", event())
    new = [event("new")] * begun_again
    relay.cut_at(
        b"DELETE", deliver=True, meanwhile=lambda: add(open_store(postgres_url), "t", *new)
    )
    assert store.forget("t")
    assert store.read("t") == new
    assert run_sql(postgres_url, "SELECT count(*) FROM nrr_phi_events") == [(len(new),)]


def test_a_server_that_stays_down_is_an_error_and_is_found_again(
    postgres_server, postgres_url, monkeypatch
):
    monkeypatch.setattr(postgres, "PATIENCE_SECONDS", 0.1)
    store = open_store(postgres_url)
    end = add(store, "t", event("one"))
    postgres_server.stop()
    try:
        for use in (lambda: store.append("t", [event()], end), lambda: open_store(postgres_url)):
            with pytest.raises(StoreError, match="server is running") as caught:
                use()
            assert_hidden(PASSWORD, caught.value)
    finally:
        postgres_server.start()
    assert texts(store, "t") == ["one"]


def test_connections_are_bounded_and_left_in_no_transaction(postgres_url):
    store = postgres.PostgresStore(postgres_url, pool_size=3)
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(lambda number: add(store, str(number), event()), range(120)))
    states = run_sql(postgres_url, f"SELECT state FROM {OURS}")
    assert states in ([("idle",)] * 2, [("idle",)] * 3)


def test_it_shares_a_database_with_other_tables(postgres_url):
    run_sql(postgres_url, "CREATE TABLE events AS SELECT 7")
    add(open_store(postgres_url), "t", event())
    assert run_sql(postgres_url, "SELECT * FROM events") == [(7,)]


def test_another_programs_table_of_the_same_name_is_refused(postgres_url):
    run_sql(postgres_url, "CREATE TABLE nrr_phi_events AS SELECT 7")
    with pytest.raises(StoreError, match="another program"):
        open_store(postgres_url)
    assert run_sql(postgres_url, TABLES) == [("nrr_phi_events",)]


def test_a_schema_holds_a_store_of_its_own(postgres_url):
    add(open_store(postgres_url), "t", event())
    url = f"{postgres_url}?options=-csearch_path%3Dtenant"
    with pytest.raises(StoreError, match="Create the schema"):
        open_store(url)
    run_sql(postgres_url, "CREATE SCHEMA tenant")
    assert open_store(url).threads() == []


def test_a_newer_format_is_refused(postgres_url):
    open_store(postgres_url)
    run_sql(postgres_url, "INSERT INTO nrr_phi_migrations VALUES (99, 'future')")
    with pytest.raises(StoreError, match=r"format version 99.*Upgrade"):
        open_store(postgres_url)


def test_a_read_only_database_can_be_read_but_not_written(postgres_url):
    add(open_store(postgres_url), "t", event("one"))
    store = open_store(f"{postgres_url}?options=-cdefault_transaction_read_only%3Don")
    with pytest.raises(StoreError, match="primary server"):
        add(store, "t", event("two"))
    assert texts(store, "t") == ["one"]


def test_a_user_who_cannot_create_tables_can_use_existing_ones(postgres_url):
    run_sql(postgres_url, "CREATE ROLE worker; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    url = f"{postgres_url}?options=-crole%3Dworker"
    with pytest.raises(StoreError, match="permission denied"):
        open_store(url)
    open_store(postgres_url)
    run_sql(
        postgres_url,
        "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO worker",
    )
    store = open_store(url)
    add(store, "t", event())
    assert store.forget("t")


def test_a_serializable_default_loses_no_turn(postgres_url):
    store = open_store(f"{postgres_url}?options=-cdefault_transaction_isolation%3Dserializable")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: add(store, "t", event(number)), range(40)))
    assert sorted(texts(store, "t")) == list(range(40))


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_the_databases_encoding_does_not_matter(postgres_server, encoding):
    with postgres_server.database(f"ENCODING '{encoding}' TEMPLATE template0") as url:
        add(open_store(url.replace("postgresql://", "postgres://")), "会話", event("やめたい"))
        assert texts(open_store(url), "会話") == ["やめたい"]


def test_a_lost_row_is_an_error_and_not_a_shorter_log(postgres_url):
    store = open_store(postgres_url)
    add(store, "t", event(), event())
    run_sql(postgres_url, "DELETE FROM nrr_phi_events WHERE position = 2")
    with pytest.raises(StoreError, match="damaged"):
        store.read("t")


def test_the_password_is_in_no_repr_and_no_error(postgres_url, postgres_server):
    assert PASSWORD not in repr(open_store(postgres_url))
    for url, secret, cause in [
        (postgres_url.replace(PASSWORD, "hunter2"), "hunter2", "authentication failed"),
        (f"{postgres_url}?password=hunter2", "hunter2", "authentication failed"),
        (postgres_server.url("absent"), PASSWORD, "does not exist"),
    ]:
        with pytest.raises(StoreError, match=cause) as caught:
            open_store(url)
        assert_hidden(secret, caught.value)


@pytest.mark.parametrize(
    "rest",
    [
        "me:x@hunter2@{server}/db",
        "me:x/hunter2@{server}/db",
        "me:%hunter2@{server}/db",
        "me:%ffhunter2@{server}/db",
        "me:\ud800hunter2@{server}/db",
        "localhost:hunter2/db",
        "me:hunter2@{server}/db?unknown=1",
        "{server}/db?password=x&hunter2",
        "{server}?password=x@hunter2",
    ],
    ids=ascii,
)
def test_a_malformed_url_is_refused_without_quoting_it(postgres_server, rest):
    with pytest.raises(InputError, match="percent-encode") as caught:
        open_store("postgresql://" + rest.format(server=f"127.0.0.1:{postgres_server.port}"))
    assert_hidden("hunter2", caught.value)
