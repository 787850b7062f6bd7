"""PostgreSQL as it is hosted: behind a pooler, and with a schema for each tenant."""

from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from nrr_phi_chain.core.errors import StoreError
from nrr_phi_chain.memory.stores import START, CacheId, open_store
from tests.postgres import run_sql, running_pgbouncer
from tests.stores.helpers import add, event, key, restore, texts, user_texts


def with_path(url, search_path):
    return f"{url}?options={quote(f'-csearch_path={search_path}')}"


def names(store):
    return {info.thread for info in store.threads()}


@pytest.mark.slow
@pytest.mark.parametrize("version", [None, 1, 2])
def test_workers_behind_pgbouncer_lose_nothing(postgres_url, pgbouncer_url, version):
    if version:
        restore(postgres_url, version)

    def work(thread):
        store, cache = open_store(pgbouncer_url), CacheId("thread", thread, "fold")
        for turn in range(15):
            end = add(store, thread, event(turn, user="cy"))
            assert store.cache_put(cache, "1" if turn else None, "1", {key(1): b"%d" % turn}, end)
            assert store.cache_get(cache, "1", [key(1)]) == {key(1): b"%d" % turn}
            assert store.read_user("cy")
        return texts(store, thread)

    with ThreadPoolExecutor(5) as pool:
        assert list(pool.map(work, "abcde")) == [list(range(15))] * 5
    store = open_store(pgbouncer_url)
    assert store.forget("a")
    assert sorted(user_texts(store, "cy")) == sorted(list(range(15)) * 4)


def test_statements_are_still_prepared_without_a_pooler(postgres_url):
    store = open_store(postgres_url)
    for _ in range(10):
        store.read("t")
    assert store._run(lambda db: db.execute("SELECT FROM pg_prepared_statements").rowcount)


@pytest.mark.parametrize("settings", ["", "ignore_startup_parameters = options"])
def test_a_search_path_that_the_pooler_drops_is_an_error(postgres_server, postgres_url, settings):
    run_sql(postgres_url, "CREATE SCHEMA tenant")
    with running_pgbouncer(postgres_server, settings) as port:
        url = postgres_url.replace(f":{postgres_server.port}/", f":{port}/")
        try:
            add(open_store(with_path(url, "tenant")), "t", event("one"))
        except StoreError as error:
            assert "ALTER ROLE" in str(error)
        else:
            # A newer PgBouncer can pass it on.
            assert texts(open_store(with_path(postgres_url, "tenant")), "t") == ["one"]
    assert open_store(postgres_url).threads() == []


@pytest.mark.parametrize("tenant", ["tenant", '"T%s""nrr_phi_.{}"'])
def test_tenants_do_not_fall_through_to_a_store_in_public(postgres_url, tenant, caplog):
    run_sql(postgres_url, f"CREATE SCHEMA {tenant}; CREATE SCHEMA other")
    paths = ["public", f"{tenant},public", "other,public"]
    stores = [open_store(with_path(postgres_url, path)) for path in paths]
    assert "store in schema 'public', which is not used" in caplog.text
    cache = CacheId("user", "ann", "index")
    for path, store in zip(paths, stores, strict=True):
        add(store, "t", event(path, user="ann"))
        assert store.cache_put(cache, None, path, {}, START)
    assert [user_texts(store, "ann") for store in stores] == [[path] for path in paths]
    run_sql(postgres_url, f"DROP TABLE {tenant}.nrr_phi_caches")
    assert stores[1].cache_version(cache) is None
    assert stores[1].forget("t")
    assert [store.cache_version(cache) for store in stores] == [paths[0], None, paths[2]]
    assert stores[1].cache_put(cache, None, "1", {}, START) is False


def test_a_new_schema_does_not_move_a_store_in_use(postgres_url):
    store = open_store(postgres_url)
    add(store, "t", event("one"))
    run_sql(postgres_url, "CREATE SCHEMA phi")
    store.close()
    assert texts(store, "t") == ["one"]


@pytest.mark.parametrize("upgraded_first", [False, True])
def test_a_store_that_the_first_release_found_is_kept_for_one_schema(
    postgres_url, upgraded_first, caplog
):
    restore(postgres_url)
    run_sql(postgres_url, "CREATE SCHEMA app; CREATE SCHEMA rival")
    if upgraded_first:
        open_store(postgres_url)
    for _ in range(2):
        assert "chat" in names(open_store(with_path(postgres_url, "app,public"), create=False))
    assert "the older one in 'public' is used" in caplog.text

    with pytest.raises(StoreError, match=r"would share.*set it to 'rival' alone"):
        open_store(with_path(postgres_url, "rival,public"))
    open_store(with_path(postgres_url, "rival"))
    run_sql(postgres_url, "CREATE SCHEMA later")
    for schema in ("rival", "later"):
        assert names(open_store(with_path(postgres_url, f"{schema},public"))) == set()
    assert "chat" in names(open_store(postgres_url))


@pytest.mark.parametrize(
    ("role", "search_path"),
    [
        ("a", "missing,public"),
        ("b", "closed,public"),
        ("c", '"$user",missing,public'),
        ("closed", '"$user",public'),
        ("d", '"Open",public'),
    ],
)
def test_a_schema_that_is_passed_over_makes_no_shared_store(
    postgres_url, role, search_path, caplog
):
    run_sql(
        postgres_url,
        f"CREATE ROLE {role}; CREATE SCHEMA closed; CREATE SCHEMA open AUTHORIZATION {role};"
        f" GRANT ALL ON SCHEMA public TO {role};"
        f" ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO {role}",
    )
    url = with_path(postgres_url, f"{search_path} -crole={role}")
    with pytest.raises(StoreError, match=r"missing or closed.*'public'.*grant USAGE"):
        open_store(url)
    assert run_sql(postgres_url, "SELECT 1 FROM pg_tables WHERE tablename ~ 'nrr_phi'") == []
    add(open_store(postgres_url), "t", event())
    assert caplog.text == ""
    assert names(open_store(url)) == {"t"}
    assert "tenants would share the threads in 'public'" in caplog.text


@pytest.mark.parametrize("schema", ["TENANT", '"a,b""c"', "É", "x" * 70, "é" * 40, "phi"])
def test_a_schema_that_is_there_is_known_however_it_is_written(postgres_url, schema, caplog):
    run_sql(postgres_url, f"CREATE SCHEMA {schema}")
    add(open_store(with_path(postgres_url, f'"$user",{schema},missing,public')), "t", event())
    assert caplog.text == ""
