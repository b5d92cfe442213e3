"""The pages that span subjects, as articles."""
