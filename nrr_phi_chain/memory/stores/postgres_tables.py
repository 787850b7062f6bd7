"""Our tables in PostgreSQL.

Triggers keep each user's order and erase caches. So an append or a forget is still one statement,
and is complete also when it comes from a worker of release 0.1 that outlived the upgrade.
Locks are taken on a thread's row first, then on its user's.
"""

from .migrations import Migrations


def _grant_like_threads(*tables: str) -> str:
    """Whoever may use the threads may use the new tables, so an upgrade locks no worker out."""
    return f"""DO $$ DECLARE given record; BEGIN
        FOR given IN
            SELECT grantee, privilege_type
            FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
            WHERE oid = 'nrr_phi_threads'::regclass
        LOOP
            EXECUTE 'GRANT ' || given.privilege_type || ' ON {", ".join(tables)} TO '
                || CASE given.grantee WHEN 0 THEN 'PUBLIC' ELSE given.grantee::regrole::text END;
        END LOOP;
    END $$"""


def _trigger_function(name: str, body: str) -> str:
    """A function that finds our tables beside the one that fired it, whatever the search path."""
    return f"""CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SET search_path = '' AS $$
    DECLARE user_number bigint; last_place bigint; placed bigint := 0;
    BEGIN
        PERFORM set_config('search_path', quote_ident(TG_TABLE_SCHEMA), true);
        {body}
        RETURN NULL;
    END $$"""


_PLACE_EVENTS = """
        IF TG_OP = 'UPDATE' AND OLD.owner IS NOT NULL THEN placed := OLD.length; END IF;
        IF NEW.length > placed THEN
            -- The user's row stays locked until the commit, so places appear in their order.
            INSERT INTO nrr_phi_users AS known (key, length)
            VALUES (sha256(NEW.owner), NEW.length - placed)
            ON CONFLICT (key) DO UPDATE SET length = known.length + excluded.length
            RETURNING number, length INTO user_number, last_place;
            INSERT INTO nrr_phi_places
            SELECT user_number, last_place - NEW.length + n, NEW.number, n
            FROM generate_series(placed + 1, NEW.length) AS n;
        END IF;
"""
_ERASE_THE_REST = """
        IF OLD.owner IS NOT NULL THEN
            UPDATE nrr_phi_users SET epoch = DEFAULT WHERE key = sha256(OLD.owner)
            RETURNING number INTO user_number;
            DELETE FROM nrr_phi_places WHERE thread = OLD.number;
            SELECT max(place) INTO last_place FROM nrr_phi_places WHERE owner = user_number;
            IF last_place IS NULL THEN
                DELETE FROM nrr_phi_users WHERE number = user_number;
            ELSE
                UPDATE nrr_phi_users SET length = last_place WHERE number = user_number;
            END IF;
        END IF;
        BEGIN
            DELETE FROM nrr_phi_caches WHERE holder IN (OLD.number, -user_number);
        EXCEPTION
            WHEN undefined_table THEN NULL;
            WHEN undefined_column OR undefined_function THEN DELETE FROM nrr_phi_caches;
        END;
"""

CREATE_CACHES = (
    # One table holds everything, each cache's version too, so no part can be lost without the rest.
    """CREATE TABLE nrr_phi_caches (
        holder bigint NOT NULL, -- a thread's number, or minus a user's
        name bytea NOT NULL,
        key bytea NOT NULL,
        value bytea NOT NULL,
        PRIMARY KEY (holder, name, key)
    ) WITH (fillfactor = 80)""",
    _grant_like_threads("nrr_phi_caches"),
)

MIGRATIONS: Migrations = {
    "create_turn_log": (
        "CREATE TABLE nrr_phi_migrations (version integer PRIMARY KEY, name text NOT NULL)",
        # The key is a hash, because an index entry cannot hold a long thread id.
        """CREATE TABLE nrr_phi_threads (
            number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            key bytea NOT NULL UNIQUE,
            name bytea NOT NULL,
            length bigint NOT NULL,
            last_id bytea NOT NULL,
            turns bigint NOT NULL,
            updated double precision NOT NULL
        ) WITH (fillfactor = 70)""",
        """CREATE TABLE nrr_phi_events (
            thread bigint NOT NULL REFERENCES nrr_phi_threads ON DELETE CASCADE,
            position bigint NOT NULL,
            id bytea NOT NULL,
            checksum bigint NOT NULL,
            body bytea NOT NULL,
            PRIMARY KEY (thread, position)
        )""",
    ),
    "add_users_and_caches": (
        "ALTER TABLE nrr_phi_threads ADD COLUMN owner bytea",
        """CREATE INDEX nrr_phi_threads_by_owner ON nrr_phi_threads (sha256(owner))
            WHERE owner IS NOT NULL""",
        """CREATE TABLE nrr_phi_users (
            number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
            key bytea NOT NULL UNIQUE,
            length bigint NOT NULL, -- the last place
            epoch text NOT NULL DEFAULT to_hex((random() * 2 ^ 52)::bigint)
                || to_hex((extract(epoch FROM clock_timestamp()) * 1e6)::bigint)
        ) WITH (fillfactor = 70)""",
        """CREATE TABLE nrr_phi_places (
            owner bigint NOT NULL,
            place bigint NOT NULL,
            thread bigint NOT NULL REFERENCES nrr_phi_threads ON DELETE CASCADE,
            position bigint NOT NULL,
            PRIMARY KEY (owner, place)
        )""",
        "CREATE INDEX nrr_phi_places_by_thread ON nrr_phi_places (thread)",
        *CREATE_CACHES,
        _trigger_function("nrr_phi_place_events", _PLACE_EVENTS),
        """CREATE TRIGGER place_events AFTER INSERT OR UPDATE ON nrr_phi_threads
            FOR EACH ROW WHEN (NEW.owner IS NOT NULL) EXECUTE FUNCTION nrr_phi_place_events()""",
        _trigger_function("nrr_phi_erase_the_rest", _ERASE_THE_REST),
        """CREATE TRIGGER erase_the_rest AFTER DELETE ON nrr_phi_threads
            FOR EACH ROW EXECUTE FUNCTION nrr_phi_erase_the_rest()""",
        # The schemas from which release 0.1 may have found these threads. See `postgres_schema`.
        "CREATE TABLE nrr_phi_schemas (name text PRIMARY KEY, adopted boolean UNIQUE)",
        """INSERT INTO nrr_phi_schemas
            SELECT nspname FROM pg_namespace WHERE EXISTS (SELECT FROM nrr_phi_threads)""",
        _grant_like_threads("nrr_phi_users", "nrr_phi_places", "nrr_phi_schemas"),
    ),
    # Only the events and their checksums change (see `rows`), so it needs no owner of the tables.
    "add_facts_and_erasure": (),
}
