from app.blocks.place import opened_on_a_place
from app.subjects.hospitals.article import hospitals_article
from app.web.page import Page, showing

PAGE = Page(
    50,
    "/hospitals",
    "Hospitals",
    "Is there room?",
    showing(lambda view: opened_on_a_place(view, "Hospitals", hospitals_article(view))),
)
