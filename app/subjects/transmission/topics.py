"""The reproduction number."""

from app.blocks.topic import Topic
from app.subjects.transmission.article import transmission_article
from app.subjects.transmission.charts import curve_panel, rt_panel
from app.subjects.transmission.maps import CASE_MAP, GROWTH_MAP, RT_MAP
from app.subjects.transmission.sections import area_section
from app.subjects.transmission.summary import SUMMARY_LINES, finding, tiles
from app.subjects.transmission.tables.names import RT
from app.subjects.transmission.words import METHODS

TOPICS = [
    Topic(
        60,
        {RT: "Rt"},
        [GROWTH_MAP, RT_MAP],
        finding,
        tiles,
        SUMMARY_LINES,
        area_blocks=area_section,
        panel=curve_panel,
        chapter="Transmission",
        article=transmission_article,
        methods=METHODS,
    ),
    Topic(61, {RT: "Rt"}, [CASE_MAP], panel=rt_panel),
]
