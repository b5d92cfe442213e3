"""Daily cases and deaths: burden, epidemic curve status and days of downward trajectory."""

from app.declaring import Subject

SUBJECT = Subject(
    steps=["compute.STEP"],
    public=["public.rules"],
    topics=["topics.TOPICS"],
    nation=["nation.COMPARED"],
    exports={"trajectory": "export.EXPORT"},
    weeks=["export.WEEKS"],
)
