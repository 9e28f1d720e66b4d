"""The database's tables, as of some point in the migrations."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache

from django.apps.registry import Apps
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import CharField, Model, TextField

from ptcore.messages import InputError

Step = tuple[str, str]  # an app and one of its migrations
# Made again by migrating, or not worth keeping.
_LEFT_OUT = {"auth", "contenttypes", "sessions"}


def applied() -> set[Step]:
    return set(MigrationLoader(connection).applied_migrations)


def is_up_to_date() -> bool:
    return set(MigrationLoader(None).graph.nodes) <= applied()


def refuse_later(steps: Collection[Step], what: str) -> None:
    if not set(steps) <= set(MigrationLoader(None).graph.nodes):
        template = "%(what)s is from a later version of ptscheme. Install that version."
        raise InputError(template, what=what)


def is_whole(steps: Collection[Step]) -> bool:
    """Whether each comes with those that it depends on."""
    graph = MigrationLoader(None).graph
    return all(parent.key in steps for step in steps for parent in graph.node_map[step].parents)


def models_at(steps: Collection[Step]) -> dict[str, type[Model]]:
    """By the name of the table."""
    return _models_at(frozenset(steps))


@lru_cache(maxsize=4)
def _models_at(steps: frozenset[Step]) -> dict[str, type[Model]]:
    apps: Apps = MigrationLoader(None).project_state(sorted(steps)).apps
    found = apps.get_models(include_auto_created=True)
    return {m._meta.db_table: m for m in found if m._meta.app_label not in _LEFT_OUT}


def refuse_shared_database() -> None:
    """A restore drops tables, so none may be another program's."""
    own = {*connection.introspection.django_table_names(), "django_migrations", "throttles"}
    own |= models_at(applied() & set(MigrationLoader(None).graph.nodes)).keys()
    if others := sorted(set(connection.introspection.table_names()) - own):
        raise InputError(
            "The database %(name)s has tables that are not this version's, such as %(table)s. "
            "Restore into a database of its own.",
            name=connection.settings_dict["NAME"],
            table=others[0],
        )


def _widen(steps: Collection[Step]) -> None:
    """SQLite keeps text that is too long for its column, which a later migration has widened."""
    newest = models_at(MigrationLoader(None).graph.nodes)
    now = {(table, f.column): f for table, m in newest.items() for f in m._meta.concrete_fields}
    with connection.cursor() as cursor:
        for table, model in models_at(steps).items():
            for old in (f for f in model._meta.concrete_fields if isinstance(f, CharField)):
                new = now.get((table, old.column))
                is_longer = isinstance(new, CharField) and new.max_length > old.max_length  # type: ignore[operator]
                if new and (is_longer or isinstance(new, TextField)):
                    names = map(connection.ops.quote_name, (table, str(old.column)))
                    sql = "ALTER TABLE {} ALTER COLUMN {} TYPE {}"
                    cursor.execute(sql.format(*names, new.db_type(connection)))


def _migrate_to(steps: Collection[Step]) -> None:
    def after_each(action: str, *_details: object) -> None:
        # PostgreSQL alters no table while checks of its rows are put off.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, after_each)
    graph, done = executor.loader.graph, executor.loader.applied_migrations
    order = dict.fromkeys(each for step in sorted(steps) for each in graph.forwards_plan(step))
    executor.migrate(None, plan=[(graph.nodes[step], False) for step in order if step not in done])


def bring_up_to_date() -> None:
    _migrate_to(MigrationLoader(None).graph.nodes)


@contextmanager
def rebuilt_at(steps: Collection[Step]) -> Iterator[None]:
    """A transaction in which every table has been dropped, and made again empty."""
    # SQLite alters tables only with its checks off, and cannot turn them off in a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        with connection.schema_editor() as editor:
            for table in connection.introspection.table_names():
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
        _migrate_to(steps)
        if connection.vendor == "postgresql":
            _widen(steps)
        yield


def has_data() -> bool:
    """An installation that nobody has joined has none."""
    if "participants_user" not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM participants_user LIMIT 1")
        return cursor.fetchone() is not None
