"""Reproduction numbers, from line lists and from counts: is it growing?"""

from app.declaring import Subject

SUBJECT = Subject(
    steps=["compute.STEP"],
    topics=["topics.TOPICS"],
    exports={
        "rt": "export.EXPORT",
        "onsets": "export.ONSETS",
        "delays": "export.DELAYS",
        "pairs": "export.PAIRS",
        "sensitivity": "export.SENSITIVITY",
    },
    pages=["page.PAGE"],
)
