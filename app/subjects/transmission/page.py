from app.blocks.place import opened_on_a_place
from app.subjects.transmission.article import transmission_article
from app.web.page import Page, showing

PAGE = Page(
    60,
    "/transmission",
    "Transmission",
    "Is it growing?",
    showing(lambda view: opened_on_a_place(view, "Transmission", transmission_article(view))),
    is_usual=True,
)
