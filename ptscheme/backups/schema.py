"""The database's tables, as of some point in the migrations."""

from collections.abc import Collection

from django.apps.registry import Apps
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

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


def models_at(steps: Collection[Step]) -> dict[str, type[Model]]:
    """By the name of the table."""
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


def rebuild_at(steps: Collection[Step]) -> None:
    """Drop every table, and make them again, empty."""
    with connection.schema_editor() as editor:
        for table in connection.introspection.table_names():
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    order = dict.fromkeys(each for step in sorted(steps) for each in graph.forwards_plan(step))
    executor.migrate(None, plan=[(graph.nodes[step], False) for step in order])


def has_data() -> bool:
    """An installation that nobody has joined has none."""
    if "participants_user" not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM participants_user LIMIT 1")
        return cursor.fetchone() is not None
