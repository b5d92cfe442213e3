from tests.app.subjects.hospitals.hospital_files import read


def test_letter_case_and_a_final_stop_do_not_split_a_region():
    reading = read("fips,district\n10001,North\n10003,NORTH\n10005,North.\n")
    (links,) = reading.references.values()
    assert links["region"].tolist() == ["North"] * 3
