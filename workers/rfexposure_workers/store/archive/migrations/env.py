"""Run by Alembic, within the transaction that `Database` has begun."""

from alembic import context

from rfexposure_workers.store.archive import tables

context.configure(connection=context.config.attributes["connection"], version_table=tables.version.name)
context.run_migrations()
