import sqlalchemy as sa


def test_check_tells_a_sound_store_from_a_newer_one(product, store):
    assert "is in order" in product.invoke("check").stdout
    with store.transaction() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    result = product.invoke("check")
    assert (result.exit_code, "written by a newer StatePulse" in result.stdout) == (1, True)
