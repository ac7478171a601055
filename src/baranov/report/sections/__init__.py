"""The sections of the report, a module for each topic.

Every module here is found by `baranov.report.contents`, unless its name starts with ``_``. It has::

    def sections(result: Result, t: Translator) -> Iterator[Section]

which is called for every result, and yields nothing if its topic is not in that result.
"""
