from app.presentation.articles.hospitals import hospitals_article
from app.presentation.place import opened_on_a_place
from app.web.page import Page, showing

PAGE = Page(
    50,
    "/hospitals",
    "Hospitals",
    "Is there room?",
    showing(lambda view: opened_on_a_place(view, "Hospitals", hospitals_article(view))),
)
