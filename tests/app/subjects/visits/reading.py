import numpy as np

from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file


def read(text, name="file.csv", **options):
    """Values by (disease, measure), then by area, in order of date."""
    (file,) = read_file(name, text.encode(), ReadOptions(**options))
    return {
        (dataset.disease, dataset.measure): {
            area: rows.sort_values("date")["value"].replace(np.nan, None).tolist()
            for area, rows in frame.groupby("area", observed=True)
        }
        for dataset, frame in file.reading.observations.items()
    }
