"""A release yet to come, with a second revision of the schema."""

import shutil
import textwrap

from gaugebook.store.database import migrate, schema

WIDEN = """
op.create_table("gaugebook_later", sa.Column("a", sa.Integer))
op.add_column("gaugebook_runs", sa.Column("later", sa.Integer))
op.execute("INSERT INTO gaugebook_later SELECT seq FROM gaugebook_ledger")
"""
_FOLDER, CURRENT = migrate.revisions_folder(), schema.REVISIONS
_SCRIPT = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{CURRENT[-1]}"

def upgrade():
"""


def write_revisions(folder, steps=WIDEN):
    shutil.copytree(_FOLDER, folder, ignore=shutil.ignore_patterns("__pycache__"))
    script = _SCRIPT + textwrap.indent(steps, "    ")
    (folder / "versions" / "9000_later.py").write_text(script, encoding="utf-8")
    return folder


def install(folder, patch=setattr):
    patch(schema, "REVISIONS", (*CURRENT, "9000"))
    patch(migrate, "revisions_folder", lambda: folder)
