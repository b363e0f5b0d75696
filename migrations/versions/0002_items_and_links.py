"""Format 2: indexes for kept code, lineage, studies and the other new kinds of record.

No row of format 1 is touched. The new codec of contents needs no change of schema.
"""

import sqlalchemy as sa
from alembic import context, op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    first = context.script.get_revision(down_revision).module
    first.create("items", first.entry(), *first.keys("kind", "id"), unique=["kind", "id"])
    first.create(
        "links",
        first.entry(),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        *first.keys("relation", "source", "target"),
        by={"source": ["relation", "source", "seq"], "target": ["relation", "target", "seq"]},
        rowid=False,
    )
    if op.get_bind().dialect.name == "postgresql":
        share_grants()


def downgrade() -> None:
    raise RuntimeError("An archive is never downgraded: that would lose records. Use a backup.")


def share_grants() -> None:
    """Whoever may read or add runs may go on doing so, which now takes the new tables too."""
    grants = op.get_bind().exec_driver_sql(
        "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END "
        "FROM pg_class, aclexplode(relacl) "
        "WHERE oid = 'gaugebook_runs'::regclass AND privilege_type IN ('SELECT', 'INSERT')"
    )
    for privilege, role in grants.all():
        statement = f"GRANT {privilege} ON gaugebook_items, gaugebook_links TO {role}"
        op.get_bind().exec_driver_sql(statement.replace("%", "%%"))
